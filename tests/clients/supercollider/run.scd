// Runs a script in a Routine, and exits with 0 if it ends without an error.
// Arguments: the script, the daemon's port, and a folder for the script's files.
var script, port, folder;
#script, port, folder = thisProcess.argv;

~folder = folder;
~failures = List.new;
g = GrainGraph(NetAddr("127.0.0.1", port.asInteger));
GrainGraph.default = g;
g.onFailure = { |message, code| ~failures.add([code, message]) };

// Hands a value to the test, as JSON.
~report = { |key, value|
	var json = { |item|
		case
		{ item.isNil } { "null" }
		{ item.isNumber or: { item.isKindOf(Boolean) } } { item.asString }
		{ item.isKindOf(Dictionary) } { "{" ++ item.asPairs.clump(2).collect { |pair| pair.collect(json).join(":") }.join(",") ++ "}" }
		{ item.isCollection and: { item.isString.not } } { "[" ++ item.asArray.as(Array).collect(json).join(",") ++ "]" }
		{ item.asString.escapeChar($\\).escapeChar($").replace("\n", "\\n").quote }
	};
	File.use(folder +/+ "reports", "a", _.write(json.([key, value]) ++ "\n"));
};

~until = { |condition| while { condition.value.not } { 0.01.wait } };
~errorOf = { |function|
	var text;
	try(function) { |error| text = error.errorString };
	text
};

// Records what sounds while `function` runs, and for `seconds` more.
~record = { |name, seconds, function|
	g.record(folder +/+ name ++ ".wav").sync;
	function.value;
	~listen.(name, seconds);
	g.stopRecording({ }).sync;
};

// Waits until a recording has grown by `seconds`, as floats in stereo at 44.1 kHz.
~listen = { |name, seconds|
	var size = { File.fileSize(folder +/+ name ++ ".wav") };
	var goal = size.value + (seconds * 44100 * 8);
	~until.({ size.value >= goal });
};

// Presses Cmd-period, and goes on: it clears the clocks, so the script has to be put back on its own.
~cmdPeriod = {
	var thread = thisThread;
	AppClock.sched(0, { CmdPeriod.run; AppClock.sched(0, thread); nil });
	\hang.yield;
};

// An error anywhere, also in a callback, would otherwise leave sclang running.
OnError.add { 1.exit };
Routine {
	var function = thisProcess.interpreter.compileFile(script);
	if(function.isNil) { 2.exit } {
		try { function.value; "THE SCRIPT HAS ENDED".postln; 0.exit } { |error| error.reportError; 1.exit }
	};
}.play(AppClock);
