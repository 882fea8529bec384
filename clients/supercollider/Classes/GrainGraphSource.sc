// What a voice plays. It takes time to prepare, and reports its progress meanwhile.
GrainGraphSource : GrainGraphObject {
	var <isReady = false, <progress = 0.0, <>onProgress, facts;

	*new { |name, server| ^this.prNamed(name, server) }

	free {
		server.voices.do { |voice|
			if(voice.class.prSourceNoun == this.class.noun and: { voice.source == name }) { voice.prFreed }
		};
		super.free;
		server.changed(\source, this.class.noun, name);
	}

	info { |action| this.request(\info, nil, { GrainGraphObject.prDeliver(facts, action) }) }

	// Sends a verb that fills the source. `finally` runs when the server is done with it, in any way.
	prPrepare { |verb, args, settings, action, finally|
		args = args ++ this.class.prWirePairs(settings);
		isReady = false;
		progress = 0.0;
		server.prAdd(this);
		server.link.request(this.prAddress(verb), args, {
			finally.value;
			server.changed(\source, this.class.noun, name);
			this.info {
				isReady = true;
				if(progress < 1) { this.prReceive(\progress, [1.0]) };
				action.value(this);
			};
		}, {
			// The server keeps what it had.
			isReady = facts.notNil;
			finally.value;
		});
	}

	prList { |verb, args, action|
		server.link.requestList(this.prAddress(verb), args, GrainGraphObject.prDeliver(_, action))
	}

	// A list in rows. Finding it may have reported progress, which the server does not complete.
	prTable { |verb, args, width, action|
		this.prList(verb, args, { |values|
			if(isReady and: { progress < 1 }) { this.prReceive(\progress, [1.0]) };
			GrainGraphObject.prDeliver(values.clump(width), action);
		})
	}

	prFact { |key| ^facts !? _[key] }

	// The server has another working folder. What is not found here is left for its media folders.
	prPath { |path|
		path = this.class.prPathText(path);
		^if(server.isLocal and: { File.exists(path) }) { File.realpath(path) } { path }
	}

	prReceive { |verb, args|
		switch(verb,
			\progress, { progress = args[0]; onProgress.value(progress, this) },
			\info, { facts = args.asEvent },
			\warning, { this.prWarn(args[0]) },
			\free, { this.prFreed }
		);
		// Another client or a scene has filled it, and the facts are those of what it held before.
		if(facts.notNil and: { #[\load, \record, \set, \new].includes(verb) }) { this.info { } };
	}

	prFreed {
		isReady = false;
		facts = nil;
		super.prFreed;
	}
}
