// A recording on the server, with its analysis.
GrainGraphBuffer : GrainGraphSource {
	const writeSeconds = 30;

	*noun { ^\buffer }

	*load { |name, path, settings, action, server| ^this.new(name, server).load(path, settings, action) }

	*loadBuffer { |name, buffer, settings, action, server|
		^this.new(name, server).loadBuffer(buffer, settings, action)
	}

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

	path { ^this.prFact(\path) !? _.asString }
	duration { ^this.prFact(\duration) }
	sampleRate { ^this.prFact(\samplerate) }
	numChannels { ^this.prFact(\channels) }
	beat { ^this.prFact(\beat) }

	onsets { |action| this.prList(\onsets, nil, action) }
	clusters { |action| this.prList(\clusters, nil, action) }

	// With a function alone, as in `b.sections { … }`, the detail is automatic.
	sections { |detail = 0, action|
		if(detail.isFunction) { action = detail; detail = 0 };
		this.prList(\sections, [detail], { |values|
			if(progress < 1) { this.prReceive(\progress, [1.0]) };
			GrainGraphObject.prDeliver(values.clump(3), action);
		});
	}
}
