// Something with a name on a server. A subclass gives its `noun`, the first part of its address.
GrainGraphObject {
	var <name, <server, <address;

	*noun { ^this.subclassResponsibility(thisMethod) }

	free {
		this.prSend(\free);
		this.prFreed;
	}

	request { |verb, args, action| server.link.request(this.prAddress(verb), args, action) }

	printOn { |stream| stream << this.class.name << "(" <<< name << ")" }

	// The object of this class with that name, which is made if there is none.
	*prNamed { |name, server|
		var known;
		server = server ?? { GrainGraph.default };
		name = this.prCheckName(name ?? { "sc%_%".format(Date.localtime.secStamp, UniqueID.next) });
		known = server.prAt(this.noun, name);
		if(known.class == this) { ^known };
		known !? _.prFreed;
		^super.new.prInit(name, server)
	}

	// A name becomes part of an address, where `*` or `/` would reach other objects.
	*prCheckName { |name|
		var isWord = name.isString or: { name.isKindOf(Symbol) } or: { name.isInteger };
		if(isWord.not or: { "\\A[A-Za-z0-9_-]{1,64}\\z".matchRegexp(name.asString).not }) {
			Error("%: % cannot be a name; the first argument is up to 64 of A-Z, a-z, 0-9, _ and -"
				.format(this.name, name)).throw
		};
		^name.asSymbol
	}

	// levelTolerance is level_tolerance on the wire.
	*prWireName { |key|
		^key.asString.as(Array).collect { |char| if(char.isUpper) { "_" ++ char.toLower } { char } }.join.asSymbol
	}

	*prWirePairs { |settings|
		var pairs = (settings ? []).asPairs;
		if(pairs.size.odd or: { pairs.includes(nil) }) {
			Error("%: % are not pairs of a key and a value".format(this.name, pairs)).throw
		};
		^pairs.collect { |item, i| if(i.even) { this.prWireName(item) } { this.prWireSetting(item) } }
	}

	*prWireSetting { |value| ^value }

	*prPathText { |path|
		if(path.isKindOf(PathName)) { ^path.fullPath };
		if(path.isString or: { path.isKindOf(Symbol) }) { ^path.asString };
		Error("GrainGraph: % is not a path".format(path)).throw
	}

	*prDeliver { |value, action| if(action.isNil) { value.postln } { action.value(value) } }

	prInit { |argName, argServer|
		name = argName;
		server = argServer;
		address = "/%/%".format(this.class.noun, name).asSymbol;
		server.prAdd(this);
	}

	prAddress { |verb| ^(address ++ "/" ++ verb).asSymbol }
	prSend { |verb, args| server.link.send([this.prAddress(verb)] ++ args) }
	prReceive { }
	prWarn { |text| "GrainGraph: %: %".format(address, text).warn }

	prFreed {
		server.prRemove(this);
		this.changed(\free);
	}
}
