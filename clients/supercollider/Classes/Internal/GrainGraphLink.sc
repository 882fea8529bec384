// The conversation with one server. It watches whether the server answers, and keeps messages until it does.
// Its state is \off, \connecting, \booting, \running or \quitting.
GrainGraphLink {
	const tickSeconds = 0.25, probeSeconds = 0.75, connectSeconds = 2, bootSeconds = 300, silenceSeconds = 10;
	const graceSeconds = 2;

	var server, <state = \off, requests, outbox, openBundle, watcher, receiver;
	var ticksLeft, answered = false, launch, whenRunning, whenExited, holds, excused, scheduledUntil = 0;

	*new { |server| ^super.new.init(server) }

	init { |argServer|
		server = argServer;
		requests = GrainGraphRequests.new;
		outbox = List.new;
		holds = List.new;
		excused = Dictionary.new;
		receiver = { |message, time, sender|
			if(sender.port == server.addr.port and: { sender.addr == server.addr.addr }) {
				this.receive(message[0], message.drop(1))
			}
		};
	}

	// `ifAbsent` may start a server, and returns whether it did.
	connect { |action, ifAbsent|
		if(state == \running) { action.value; ^this };
		if(state == \quitting) { whenExited = whenExited.addFunc { this.connect(action, ifAbsent) }; ^this };
		action !? { whenRunning = whenRunning.addFunc(action) };
		if(state == \booting) { ^this };
		if(state == \off) {
			thisProcess.addOSCRecvFunc(receiver);
			this.enter(\connecting, connectSeconds);
			answered = false;
			this.ping;
			this.watch;
		};
		ifAbsent !? { launch = ifAbsent; this.enter(\connecting, probeSeconds) };
	}

	close {
		if(state == \off) { ^this };
		state = \off;
		thisProcess.removeOSCRecvFunc(receiver);
		launch = whenRunning = nil;
		outbox.clear;
		holds.clear;
		server.prClosed;
		requests.abandon;
	}

	expectExit { |action|
		this.close;
		state = \quitting;
		this.watch;
		whenExited = whenExited.addFunc(action);
	}

	exited {
		var action = whenExited;
		whenExited = nil;
		if(state == \quitting) { state = \off } { this.close };
		action.value;
		if(outbox.notEmpty) { this.connect };
	}

	send { |message|
		if(this.isBundling) { openBundle.add(message) } { this.post(nil, [message]) };
	}

	isAboutToBoot { ^launch.notNil }
	isBundling { ^openBundle.notNil }

	// An inner bundle joins the outer one.
	bundle { |latency, function|
		var messages = List.new;
		if(this.isBundling) { function.value(server); ^this };
		openBundle = messages;
		protect { function.value(server) } { openBundle = nil };
		if(messages.notEmpty) { this.post(latency !? { thisThread.seconds + latency }, messages.array) };
	}

	// `onDone` gets what `/done` adds.
	request { |address, args, onDone, onFailure|
		requests.add(address.asSymbol, { |extra| onDone.valueArray(extra) }, onFailure, this.isBundling);
		this.send([address.asSymbol] ++ args);
	}

	// `action` gets the values of all pages.
	requestList { |address, args, action|
		requests.add(address.asSymbol, { |extra, values|
			if(values.isNil) {
				server.prFailed(address, \failed, "a page of the answer was lost; ask again")
			} {
				action.value(values)
			}
		}, nil, this.isBundling, true);
		this.send([address.asSymbol] ++ args);
	}

	forgetScheduled {
		requests.abandonScheduled;
		outbox = outbox.select { |packet| packet.key.isNil }.asList;
	}

	// A pattern runs ahead, so some of its bundles arrive after their voice was freed. That is no failure.
	excuse { |owner|
		if(scheduledUntil > Main.elapsedTime) { excused[owner ++ "/"] = scheduledUntil + graceSeconds };
	}

	isExcused { |address, code|
		excused = excused.select(_ > Main.elapsedTime);
		^code == \not_found and: { excused.keys.any(address.asString.beginsWith(_)) }
	}

	// Keeps messages back until the returned function is called, or for `seconds` at most.
	hold { |seconds|
		var hold = Ref(Main.elapsedTime + seconds);
		holds.add(hold);
		^{ holds.remove(hold); this.flush }
	}

	post { |time, messages|
		outbox.add(time -> messages);
		scheduledUntil = max(scheduledUntil, time ? 0);
		if(state == \off) { this.connect };
		this.flush;
	}

	flush {
		var packets = outbox;
		if(state != \running or: { holds.notEmpty }) { ^this };
		outbox = List.new;
		packets.do { |packet|
			server.addr.sendBundle(packet.key !? { |time| max(time - thisThread.seconds, 0) }, *packet.value)
		};
	}

	// Patience is counted in ticks, so that a sclang that was busy does not take the server for lost.
	enter { |newState, seconds|
		state = newState;
		ticksLeft = seconds / tickSeconds;
	}

	// Starts the ticks, in place of any earlier ones. Cmd-period clears the clock, and so calls this again.
	watch {
		var current = watcher = UniqueID.next;
		AppClock.sched(tickSeconds, {
			if(watcher == current and: { state != \off }) { this.watch; this.tick };
			nil
		});
	}

	ping {
		// After a silence this may be another server, which does not know us.
		if(answered.not) { server.addr.sendMsg('/server/subscribe') };
		answered = false;
		// Written as a pattern, so that its `/done` is not taken for that of the user's own request.
		server.addr.sendMsg('/server/{status}');
	}

	tick {
		// A server that has only just been started may not have heard the first time.
		if(state == \quitting) { server.addr.sendMsg('/server/quit'); ^this };
		if(holds.removeAllSuchThat { |hold| hold.value < Main.elapsedTime }.notEmpty) { this.flush };
		ticksLeft = ticksLeft - 1;
		if(ticksLeft <= 0) { this.timedOut } { this.ping };
	}

	timedOut {
		var start = launch, remedy;
		launch = nil;
		if(start.notNil) {
			if(try(start) { |error| error.errorString.postln; false }) {
				this.enter(\booting, bootSeconds)
			} {
				this.close
			};
			^this
		};
		remedy = if(state == \running) { "the server has stopped answering" } { "no server answers" };
		server.prFailed('connect', \failed,
			"% on %:%; start one with .boot or `graingraph serve`".format(remedy, server.addr.ip, server.addr.port));
		this.close;
	}

	receive { |address, args|
		this.heard;
		switch(address,
			'/done', { requests.finish(args[0], args.drop(1)) },
			'/fail', {
				if(this.isExcused(args[0], args[1]).not) { server.prFailed(*args) };
				requests.fail(args[0]);
			},
			{ requests.addPage(address, args); server.prReceive(address, args) }
		);
	}

	heard {
		var action = whenRunning, isNews = state != \running;
		answered = true;
		this.enter(\running, silenceSeconds);
		if(isNews) {
			launch = whenRunning = nil;
			"GrainGraph: connected to %:%".format(server.addr.ip, server.addr.port).postln;
			this.flush;
			server.changed(\isRunning, true);
			action.value;
		};
	}
}
