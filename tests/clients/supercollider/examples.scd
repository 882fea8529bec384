// Evaluates the help's examples in order, as a reader does. The test has cut them into pages/PAGE/BLOCK.scd.
var evaluate = { |file|
	var function = thisProcess.interpreter.compileFile(file.fullPath), code = File.readAllString(file.fullPath);
	if(function.isNil) { Error("% does not parse".format(file.fullPath)).throw };
	c = nil;
	function.value;
	case
	{ code.contains("g.quit") } { ~until.({ g.isRunning.not }) }
	{ code.contains("loadBuffer") } { ~until.({ c.notNil and: { c.bufnum.isNil } }); ~record.(\copied, 0.45) }
	{ code.contains("waitForBoot") } { ~until.({ g.voices.notEmpty }) }
	{ code.contains("Pdef(\\pulse, ") } { ~until.({ GrainGraphGranulator(\b).pan != 0 }) }
	{ code.contains("p = Pbind") } { ~until.({ p.nextBeat.notNil }) }
	{ code.contains("fork") } { ~until.({ v.start == 0.3 }) };
	if(g.isRunning) { g.sync };
};

s.addr = NetAddr("127.0.0.1", "SCSYNTH_PORT".getenv.asInteger);
s.options.zeroConf = false;
s.boot;
g.sync;

PathName(~folder +/+ "pages").folders.do { |page|
	page.files.do { |file, i|
		evaluate.(file);
		if(g.voices.notEmpty and: { File.exists(~folder +/+ page.folderName ++ ".wav").not }) {
			~until.({ g.voices.every { |voice| voice.position.notNil } });
			~record.(page.folderName, 0.2);
		};
	};
};
~report.(\temporary_files, (Platform.defaultTempDir +/+ "graingraph_" ++ thisProcess.pid ++ "_*").pathMatch);
~report.(\failures, ~failures);
