// One graingraph server: its life, and the commands that concern all of it.
GrainGraph {
	classvar default, <all, <>program;

	var <addr, <options, <>latency = 0.2, <>stopsOnCmdPeriod = true, <>onFailure, <>onProgress;
	var <link, <pid, <gain = 1.0, objects, lastStatus, lastLevel;

	*initClass {
		all = Dictionary.new;
		program = "graingraph";
	}

	// There is one object for each address, so evaluating a line again is harmless.
	*new { |addr|
		var key;
		addr = addr ?? { NetAddr("127.0.0.1", 57140) };
		key = "%:%".format(addr.ip, addr.port);
		^all.atFail(key, { all[key] = super.new.prInit(addr); all[key] })
	}

	*default { ^default ?? { default = this.new } }
	*default_ { |server| default = server }

	isRunning { ^link.state == \running }
	isLocal { ^addr.ip.beginsWith("127.") }

	connect { |action| link.connect(action !? { { action.value(this) } }) }

	disconnect {
		if(this.isRunning) { addr.sendMsg('/server/unsubscribe') };
		link.close;
	}

	boot { |action|
		if(this.isLocal.not) {
			Error("GrainGraph: cannot boot on %; run `graingraph serve` there, and connect".format(addr.ip)).throw
		};
		link.connect(action !? { { action.value(this) } }, { this.prLaunch });
	}

	waitForBoot { |function|
		var start = { Routine { function.value(this) }.play(AppClock) };
		if(this.isLocal) { this.boot(start) } { this.connect(start) };
	}

	quit { |action|
		var done = { action.value(this) };
		if(link.isAboutToBoot and: { pid.isNil }) { link.close; done.value; ^this };
		if(pid.notNil) {
			// The port is free for the next boot only once the process has ended.
			link.expectExit(done);
			addr.sendMsg('/server/quit');
		} {
			this.request(\quit, nil, { link.close; done.value });
		};
	}

	sync {
		if(thisThread.isKindOf(Routine).not) { Error("GrainGraph: call sync inside a Routine").throw };
		if(link.isBundling) { Error("GrainGraph: cannot sync inside a bundle").throw };
		// The second round covers what the first one's answers set off, such as a buffer's `info`.
		2.do {
			var condition = Condition.new, answered;
			var finish = { |success| answered = success; condition.test_(true).signal };
			link.request('/server/sync', [UniqueID.next], { finish.(true) }, { finish.(false) });
			condition.wait;
			if(answered.not) { Error("GrainGraph: the server on port % did not answer".format(addr.port)).throw };
		};
	}

	status { |action|
		this.request(\status, nil, { GrainGraphObject.prDeliver(lastStatus, action) });
	}

	level { |action|
		this.request(\level, nil, { GrainGraphObject.prDeliver(lastLevel.clump(2), action) });
	}

	// With a function alone, as in `g.media { … }`, the media folders themselves are listed.
	media { |folder, action|
		if(folder.isFunction) { action = folder; folder = nil };
		link.requestList('/server/media', folder !? { [folder.asString] }, { |values|
			GrainGraphObject.prDeliver(values.clump(2).collect { |row| [row[0], row[1].asString] }, action)
		});
	}

	list { |action|
		link.requestList('/server/list', nil, { |values| GrainGraphObject.prDeliver(values.clump(3), action) });
	}

	devices { |action|
		link.requestList('/server/devices', nil, { |names|
			GrainGraphObject.prDeliver(names.collect(_.asString), action)
		});
	}

	useDevice { |name, action| this.request(\device, [name], { |found| action.value(found.asString) }) }

	gain_ { |value| this.glideGain(value, 0) }

	glideGain { |value, seconds = 1|
		gain = value.clip(0, 2);
		this.sendMsg('/server/gain', value, seconds);
	}

	save { |path, action| this.prWrite('/server/save', path, nil, action) }

	// With a function in place of the seconds, each voice takes its own `fade`.
	restore { |path, seconds = 0, action|
		if(seconds.isFunction) { action = seconds; seconds = 0 };
		this.request(\restore, [GrainGraphObject.prPathText(path), seconds], { |found, missing|
			action.value(found.asString, missing)
		});
	}

	record { |path, action|
		path = path ?? {
			File.mkdir(thisProcess.platform.recordingsDir);
			thisProcess.platform.recordingsDir +/+ "GrainGraph_" ++ Date.localtime.stamp ++ ".wav"
		};
		this.request(\record, [path], { |written| action.value(written.asString) });
	}

	stopRecording { |action|
		this.request(\record_stop, nil, { |path, seconds|
			if(action.isNil) { "GrainGraph: recorded %".format(path).postln };
			action.value(path.asString, seconds);
		});
	}

	panic {
		link.forgetScheduled;
		this.sendMsg('/server/panic');
	}

	voices { ^objects.values.select(_.isKindOf(GrainGraphVoice)).asArray.sort { |a, b| a.name <= b.name } }

	makeBundle { |time, function| link.bundle(time, function) }
	bind { |function| link.bundle(latency, function) }
	sendMsg { |... message| link.send(message) }
	sendBundle { |time ... messages| link.bundle(time, { messages.do(link.send(_)) }) }
	request { |verb, args, action| link.request("/server/" ++ verb, args, action) }

	printOn { |stream| stream << "GrainGraph(" << addr.ip << ":" << addr.port << ")" }

	doOnCmdPeriod {
		link.watch;
		if(stopsOnCmdPeriod and: { [\off, \quitting].includes(link.state).not }) { this.panic };
	}

	doOnShutDown { if(pid.notNil) { addr.sendMsg('/server/quit') } { this.disconnect } }

	prInit { |argAddr|
		addr = argAddr;
		options = GrainGraphOptions.new;
		objects = IdentityDictionary.new;
		link = GrainGraphLink(this);
		CmdPeriod.add(this);
		ShutDown.add(this);
	}

	// Returns whether a server is on its way.
	prLaunch {
		var path;
		if(pid.notNil) { ^true };
		path = GrainGraphProgram.find(program);
		if(path.isNil) {
			this.prFailed('boot', \not_found,
				"cannot find %; install graingraph, or set GrainGraph.program to its full path"
				.format(program.asCompileString));
			^false
		};
		"GrainGraph: booting %".format(path).postln;
		pid = GrainGraphProgram.run([path] ++ options.asArguments(addr.port), { |code|
			pid = nil;
			if(code != 0) {
				this.prFailed('boot', \failed, "% ended with status %; see its output".format(path, code))
			};
			link.exited;
		});
		^pid.notNil
	}

	// A command that writes a file, and answers with its full path.
	prWrite { |address, path, args, action|
		link.request(address, [GrainGraphObject.prPathText(path)] ++ args, { |written|
			if(action.isNil) { "GrainGraph: wrote %".format(written).postln };
			action.value(written.asString);
		});
	}

	prAt { |noun, name| ^objects["/%/%".format(noun, name).asSymbol] }
	prAdd { |object| objects[object.address] = object }
	prRemove { |object| if(objects[object.address] === object) { objects.removeAt(object.address) } }

	prClosed {
		objects.values.do(_.prFreed);
		gain = 1.0;
		this.changed(\isRunning, false);
	}

	prReceive { |address, args|
		var parts = address.asString.split($/);
		case
		{ address == '/server/status' } { lastStatus = args.asEvent }
		{ address == '/server/level' } { lastLevel = args }
		{ address == '/server/progress' } { onProgress.value(args[0], this) }
		{ address == '/server/gain' } { gain = args[0] }
		{ parts.size == 4 } {
			var noun = parts[1].asSymbol, name = parts[2].asSymbol, verb = parts[3].asSymbol;
			this.prAt(noun, name) !? _.prReceive(verb, args);
			if(noun != \voice and: { #[\load, \record, \set, \new, \add, \remove, \free].includes(verb) }) {
				this.changed(\source, noun, name)
			};
		};
	}

	prFailed { |address, code, message|
		"GrainGraph: %: %".format(address, message).error;
		onFailure.value(message.asString, code, address);
	}
}
