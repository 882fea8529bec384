// The Event type \grainGraph, which sets a voice's parameters at the event's time.
GrainGraphEventType {

	*initClass {
		Class.initClassTree(Event);
		Event.addEventType(\grainGraph, { this.play(currentEnvironment) });
	}

	*play { |event|
		var voices = event[\voice];
		if(voices.isNil) { Error("GrainGraph: an event of type \\grainGraph needs a \\voice").throw };
		if(voices.isString or: { voices.isSequenceableCollection.not }) { voices = [voices] };
		voices.do { |voice| this.playVoice(event, this.find(voice)) };
	}

	*find { |voice|
		if(voice.isKindOf(GrainGraphVoice)) { ^voice };
		^GrainGraph.default.prAt(\voice, voice) ?? {
			Error("GrainGraph: there is no voice %; make one before the pattern plays".format(voice)).throw
		}
	}

	*playVoice { |event, voice|
		var own = this.ownValues(event), pairs = [], server = voice.server, lag = event[\lag];
		var known = voice.class.parameterNames ++ voice.class.groups.keys.asArray;
		var send = {
			server.makeBundle((event[\latency] ? server.latency) !? (_ + lag), {
				if(own[\glide].isNil) { voice.set(*pairs) } { voice.glide(event.use { own[\glide].value }, *pairs) };
				own[\seek] !? { |position| voice.seek(position) };
				if(voice.respondsTo(\trigger)) { this.playGestures(own, voice) };
			})
		};
		if(own[\amp].notNil or: { own[\db].notNil }) { pairs = [\gain, event[\amp].value] };
		own.keysValuesDo { |key, value|
			if(key != \play and: { known.includes(voice.prKey(key)) }) { pairs = pairs ++ [key, value.value] }
		};
		if(event[\timingOffset] == 0) { send.value } { thisThread.clock.sched(event[\timingOffset], { send.value; nil }) };
	}

	*playGestures { |own, voice|
		var seconds = own[\trigger].value ? 0;
		own[\touch] !? { |touch| voice.touch(*touch.value) };
		if(seconds > 0) { voice.trigger(seconds) };
	}

	// Without the parent's, whose `pan` and `out` would reset the voice at every event.
	*ownValues { |event|
		var values = event.proto !? this.ownValues(_) ?? { IdentityDictionary.new };
		event.keysValuesDo { |key, value| values[key] = value };
		^values
	}
}
