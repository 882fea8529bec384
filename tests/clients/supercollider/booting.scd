// The life of a daemon that sclang starts itself. It is found in ~/.local/bin.
var pid, program = GrainGraph.program;

~report.(\absent, ~errorOf.({ g.sync }));
GrainGraph.program = "no such program";
~report.(\no_program, ~errorOf.({ g.boot.sync }));
GrainGraph.program = "false";
~report.(\crash, ~errorOf.({ g.boot.sync }));
~report.(\failures, ~failures);
~report.(\remote, ~errorOf.({ GrainGraph(NetAddr("0.0.0.0", g.addr.port)).boot }));
~report.(\windows, [
	GrainGraphProgram.quoteForWindows("C:\\a & b\\"),
	~errorOf.({ GrainGraphProgram.quoteForWindows("%PATH%") }),
	~errorOf.({ GrainGraphProgram.quoteForWindows("a\" & b") })
]);
~failures.clear;

GrainGraph.program = program;
g.options.device_("null").sampleRate_(44100).numInputs_(2).media_(~folder +/+ "it's \"$(media)\"; here");
g.boot.boot;
v = GrainGraphMontage(\a, GrainGraphBuffer.load(\tone, "tone.wav"));
~until.({ g.pid.notNil });
pid = g.pid;
~cmdPeriod.value;
g.boot.sync;
~report.(\one_process, g.pid == pid);
v.get(\playing, ~report.(\playing_after_cmd_period, _));
v.play;
~record.(\booted, 0.4);
g.media(~report.(\media, _));
b = GrainGraphBuffer.record(\live, -0.25, [channels: 1]).write(~folder +/+ "take.wav", ~report.(\written, _));
g.sync;
~report.(\take, [b.duration, b.numChannels, b.path]);

g.quit({ ~report.(\after_quit, [g.isRunning, g.pid, pid.pidRunning, v.isPlaying]) });
g.boot.sync;
g.list(~report.(\second_list, _)).sync;
~report.(\pids, [pid, g.pid]);
~report.(\later_failures, ~failures);
