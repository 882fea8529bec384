// What every kind of voice shares. A subclass adds its tables, and a method for each parameter and event.
GrainGraphVoice : GrainGraphObject {
	var values, callbacks, heard, exists = false, starts = 0;

	*noun { ^\voice }
	*kind { ^this.subclassResponsibility(thisMethod) }
	*defaults { ^this.subclassResponsibility(thisMethod) }
	*specs { ^this.subclassResponsibility(thisMethod) }
	*groups { ^this.subclassResponsibility(thisMethod) }
	*eventNames { ^this.subclassResponsibility(thisMethod) }
	*prResets { ^this.subclassResponsibility(thisMethod) }
	*prSourceNoun { ^this.subclassResponsibility(thisMethod) }
	*prChoices { ^this.subclassResponsibility(thisMethod) }
	*parameterNames { ^this.defaults.clump(2).collect(_.first) }

	*new { |name, source, args, server|
		var known;
		if(source.isKindOf(GrainGraphSource)) { server = server ? source.server };
		server = server ?? { GrainGraph.default };
		args = (args ? []).asPairs;
		this.prCheckPairs(args);
		if(source.notNil) { ^this.prNamed(name, server).prStart(source, args) };
		name = this.prCheckName(name);
		known = server.prAt(\voice, name);
		if(known.notNil and: { known.class != this }) {
			Error("%: % is a %; give a source to replace it".format(this.name, name, known.class.kind)).throw
		};
		^(known ?? { this.prNamed(name, server).prConfirm(\get) }).set(*args)
	}

	set { |... pairs|
		pairs = this.prEncode(pairs);
		if(pairs.notEmpty) { this.prSend(\set, pairs) };
	}

	glide { |seconds ... pairs|
		if(seconds.isNumber.not) { Error("%: glide needs the seconds, and then pairs".format(this.class.name)).throw };
		this.set(*pairs ++ [\glide, seconds]);
	}

	get { |key, action|
		key = key !? this.prKey(_);
		this.request(\get, key !? { [this.prWireKey(key)] }, {
			GrainGraphObject.prDeliver(if(key.isNil) { values.copy } { this.at(key) }, action)
		});
	}

	at { |key|
		key = this.prKey(key);
		^this.class.groups[key] !? _.collect(values[_]) ?? { values[key] }
	}

	play { this.set(\playing, 1) }
	stop { this.set(\playing, 0) }
	isPlaying { ^values[\playing] == 1 and: { server.prAt(\voice, name) === this } }
	seek { |position| this.prSend(\seek, [position]) }

	latest { |event| ^heard[event] }
	position { ^heard[\position] !? _.first }

	gui { |parent, bounds| ^GrainGraphVoiceView(this, parent, bounds).view }

	*prCheckPairs { |pairs|
		if(pairs.size.odd) { Error("%: % are not pairs of a name and a value".format(this.name, pairs)).throw };
		// OSC has no nil, and sclang would send 0.
		pairs.pairsDo { |key, value| if(value.isNil) { Error("%: the value of % is nil".format(this.name, key)).throw } };
	}

	prInit { |argName, argServer|
		super.prInit(argName, argServer);
		values = this.class.defaults.asEvent;
		callbacks = IdentityDictionary.new;
		heard = IdentityDictionary.new;
	}

	prFreed {
		server.link.excuse(address);
		super.prFreed;
	}

	prStart { |source, args|
		source = this.prWireValue(source).asSymbol;
		// On another source the server starts from the defaults.
		if(source != values[\source]) { this.class.defaults.pairsDo(this.prStore(_, _)) };
		this.prStore(\source, source);
		args = this.prEncode([\playing, 1] ++ args);
		this.prConfirm(\new, [this.class.kind, source] ++ args);
	}

	// Sends a verb whose success shows that the server has this voice. One that never came to be is forgotten.
	prConfirm { |verb, args|
		starts = starts + 1;
		server.link.request(this.prAddress(verb), args, { starts = starts - 1; exists = true }, {
			starts = starts - 1;
			if(exists.not and: { starts == 0 }) { this.prFreed };
		});
	}

	// The pairs as the server takes them. They are also noted, for the getters.
	prEncode { |pairs|
		var encoded = [];
		this.class.prCheckPairs(pairs);
		// The server does not tell us what else our change sets: moving a query turns `section` off.
		pairs.pairsDo { |key| (this.class.prResets[this.prKey(key)] ? []).pairsDo(this.prStore(_, _)) };
		pairs.pairsDo { |key, value|
			key = this.prKey(key);
			value = this.prWireValue(value);
			if(key == \section) { value = this.prSectionNumber(value) };
			this.prStore(key, value);
			encoded = encoded ++ [this.prWireKey(key)] ++ if(value.isString) { [value] } { value.asArray };
		};
		^encoded
	}

	prStore { |key, value|
		var spec = this.class.specs[key], members = this.class.groups[key], choices = this.class.prChoices[key];
		if(members.notNil) {
			if(value.size == members.size) { members.do { |member, i| this.prStore(member, value[i]) } };
			^this
		};
		if(values[key].isNil or: { spec.notNil and: { value.isNumber.not } }) { ^this };
		if(choices.notNil and: { choices.includes(value.asSymbol).not }) { ^this };
		values[key] = case
		{ spec.isNil } { if(value.isString) { value.asSymbol } { value } }
		{ spec.step == 1 } { spec.constrain(value).asInteger }
		{ spec.constrain(value) };
		this.changed(key, values[key]);
	}

	// `play` is a method here, and a function in every Event, so that parameter is called `playing`.
	prWireKey { |key| ^if(key == \playing) { \play } { this.class.prWireName(key) } }

	prKey { |key|
		var words = key.asString.split($_).reject(_.isEmpty);
		key = words.collect { |word, i| if(i > 0) { word[0].toUpper.asString ++ word.drop(1) } { word } }.join.asSymbol;
		^if(key == \play) { \playing } { key }
	}

	prWireValue { |value|
		^case
		{ value.isKindOf(GrainGraphSource) } { value.name }
		{ value.isKindOf(Boolean) } { value.binaryValue }
		{ value }
	}

	prSectionNumber { |value|
		var last = this.class.specs[\section] !? _.maxval;
		var number = if(value.asString.size == 1) { value.asString[0].ascii - $A.ascii };
		^if(number.notNil and: { number.inclusivelyBetween(0, last ? -1) }) { number } { value }
	}

	prCallback { |event| ^callbacks[event] }
	prSetCallback { |event, function| callbacks[event] = function }

	prReceive { |verb, args|
		case
		{ verb == \free } { this.prFreed }
		{ verb == \warning } { this.prWarn(args[0]) }
		{ verb == \new } { if(args[0] != this.class.kind) { this.prFreed } }
		{ this.class.eventNames.includes(verb) } {
			heard[verb] = args;
			this.changed(verb, *args);
			callbacks[verb].valueArray(args);
		}
		{ this.prStore(this.prKey(verb), args.unbubble) };
	}
}
