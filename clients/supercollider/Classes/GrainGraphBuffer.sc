// A recording on the server, with its analysis.
GrainGraphBuffer : GrainGraphSource {
	const writeSeconds = 30;

	*noun { ^\buffer }

	*load { |name, path, settings, action, server| ^this.new(name, server).load(path, settings, action) }

	*loadBuffer { |name, buffer, settings, action, server|
		^this.new(name, server).loadBuffer(buffer, settings, action)
	}

	*record { |name, seconds, settings, action, server| ^this.new(name, server).record(seconds, settings, action) }

	record { |seconds, settings, action|
		if(seconds.isNumber.not) { Error("GrainGraphBuffer: record needs a name and then the seconds").throw };
		this.prPrepare(\record, [seconds], settings, action);
	}

	write { |path, action| server.prWrite(this.prAddress(\write), path, nil, action) }

	load { |path, settings, action|
		if(path.isNil) { Error("GrainGraphBuffer: load needs a name and then a path").throw };
		this.prPrepare(\load, [this.prPath(path)], settings, action);
	}

	// The samples travel through a file. Later messages wait for it, so a voice can follow at once.
	loadBuffer { |buffer, settings, action|
		var id = UniqueID.next, release;
		var path = Platform.defaultTempDir +/+ "graingraph_%_%_%.wav".format(thisProcess.pid, Date.localtime.stamp, id);
		if(server.isLocal.not or: { buffer.server.isLocal.not }) {
			Error("GrainGraphBuffer: loadBuffer needs both servers on this machine").throw
		};
		if(buffer.server.serverRunning.not) {
			Error("GrainGraphBuffer: the Buffer's server is not running; boot it first").throw
		};
		buffer.write(path, "wav", "float");
		release = server.link.hold(writeSeconds);
		OSCFunc(release, '/synced', buffer.server.addr, argTemplate: [id]).permanent_(true).oneShot;
		buffer.server.sendMsg('/sync', id);
		this.prPrepare(\load, [path], settings, action, { File.delete(path) });
	}

	// A take has none.
	path { ^this.prFact(\path) !? { |path| if(path != '') { path.asString } } }
	duration { ^this.prFact(\duration) }
	sampleRate { ^this.prFact(\samplerate) }
	numChannels { ^this.prFact(\channels) }
	beat { ^this.prFact(\beat) }

	onsets { |action| this.prList(\onsets, nil, action) }
	clusters { |action| this.prList(\clusters, nil, action) }

	// With a function alone, as in `b.sections { … }`, the detail is automatic.
	sections { |detail = 0, action|
		if(detail.isFunction) { action = detail; detail = 0 };
		this.prTable(\sections, [detail], 3, action);
	}

	// Here and below, a function may stand first.
	loops { |settings, action|
		if(settings.isFunction) { action = settings; settings = nil };
		if(settings.isNumber) { settings = [count: settings] };
		this.prTable(\loops, this.class.prWirePairs(settings), 3, action);
	}

	waveform { |count = 1000, start = 0, end = 1, action|
		if(count.isFunction) { action = count; count = 1000 };
		this.prTable(\waveform, [count, start, end], 4, action);
	}

	links { |count = 1000, action|
		if(count.isFunction) { action = count; count = 1000 };
		this.prTable(\links, [count], 4, action);
	}
}
