// Buffers, voices, patterns and the window, on a daemon that is running already.
var progress = List.new, loops = List.new, jumps = List.new, entered = List.new, refusals = List.new;
var other, view, control, player;
var takeFailures = { var seen; g.sync; seen = ~failures; ~failures = List.new; seen };

b = GrainGraphBuffer.load(\tone, ~folder +/+ "a 'tone'.wav", [onsetMethod: \distance], { |buffer|
	~report.(\loaded, [buffer.isReady, buffer.duration, buffer.sampleRate, buffer.numChannels, buffer.path])
});
b.onProgress = progress.add(_);
v = GrainGraphLooper(\a, b, (gain: 1, pan: -1, query: [0.2, 0.6]));
v.onLoop = { |... args| loops.add(args) };
g.sync;
~report.(\ready_after_sync, b.isReady);
~report.(\progress, progress);
~record.(\left, 0.4);

v.rate = 1.5;
v.set(\pan, 1, \gain, 0.25, \min_duration, 0.3, \levelTolerance, 500, \quantize, true);
~report.(\getters, [v.rate, v.minDuration, v.levelTolerance, v.quantize, v.query]);
v.get(nil, ~report.(\values, _));
v.get(\minDuration, ~report.(\one_value, _));
~record.(\right, 0.5);
~report.(\loop, loops.first);
~until.({ v.position.notNil });
~report.(\same_object, [GrainGraphLooper(\a, b) === v, GrainGraphLooper(\a) === v, v.rate]);

~cmdPeriod.value;
g.sync;
~record.(\stopped, 0.5);
~report.(\playing_after_cmd_period, v.isPlaying);
loops.clear;
v.play.query = [0.5, 0.9];
~record.(\resumed, 0.4);
~report.(\loops_after_cmd_period, loops.size);

g.makeBundle(1.5, { v.gain = 0.01 });
g.panic.sync;
other = Main.elapsedTime + 1.6;

control = { |name| view.children.detect { |child| child.name == name } };
view = v.gui;
control.("threshold").valueAction = 0.75;
v.get(\threshold, ~report.(\slider_sets, _));
v.pan = -0.5;
g.sync;
~report.(\slider_follows, [control.("pan").value, control.("playing").value]);
~report.(\loop_bar, [control.("loop").lo, control.("loop").hi, v.latest(\loop)]);
view.close;
~until.({ v.dependants.isEmpty });

c = GrainGraphBuffer.load(\drums, ~folder +/+ "drums.wav", (hop: 128));
c.onsets(~report.(\onsets, _)).clusters(~report.(\clusters, _)).info(~report.(\info, _));
m = GrainGraphMontage(\cuts, c, [gain: 0]).onJump_({ |... args| jumps.add(args) });
~until.({ jumps.notEmpty });
~report.(\jump, jumps.first);
g.list(~report.(\list, _)).status(~report.(\status, _)).devices(~report.(\devices, _));
c.free;
~report.(\voices_after_free, g.voices.collect(_.name));
~until.({ Main.elapsedTime > other });
v.get(\gain, ~report.(\gain_after_panic, _));
~report.(\failures_so_far, takeFailures.value);

// The whole pattern is sent at once, well ahead: only the time tags can space it out.
v = GrainGraphLooper(\a, b, [playing: 0, rate: 1, gain: 1, pan: -1, fade: 0.002]);
~record.(\pattern, 1.9, {
	var stream = Pbind(
		\type, \grainGraph, \voice, \a, \latency, 0.8, \lag, Pseries(0, 0.125), \degree, 3,
		\playing, Pseq([1, 0], 3), \db, Pseq([0, 0, -6, -6, -12, -12])
	).asStream;
	stream.all(Event.default).do(_.play);
});
player = Pbind(\type, \grainGraph, \voice, [v], \query, [0.1, 0.3], \seed, Pseq([7, 8]), \dur, 0.05).play;
~until.({ player.isPlaying.not and: { v.seed == 8 } });
~until.({ v.get(\seed, { }); g.sync; v.seed == 8 });
v.get(nil, ~report.(\after_pbind, _));
~report.(\pattern_failures, takeFailures.value);

// What was sent ahead to a voice that is then freed fails in the server, but is not the user's mistake.
m = GrainGraphMontage(\brief, b, [gain: 0]);
g.makeBundle(0.3, { m.pan = 1; g.request(\status, nil, { m = nil }) });
m.free;
~until.({ m.isNil });
~report.(\failures_after_free, takeFailures.value);

v.set(\treshold, 0.3);
GrainGraphBuffer.load(\lost, ~folder +/+ "nothing.wav", action: { ~report.(\lost_action, true) });
g.sync;
m = GrainGraphMontage(\unborn, \nothing);
~report.(\failures, takeFailures.value);
~report.(\unborn, [m.isPlaying, g.voices.collect(_.name)]);
[
	{ GrainGraphLooper('*', b) }, { GrainGraphLooper(b) }, { GrainGraphMontage(\a) }, { v.gain = nil }, { v.set(\gain) },
	{ GrainGraphBuffer.load("rain") }, { (type: \grainGraph, voice: \nobody).play }, { g.bind { g.sync } },
	{ GrainGraphBuffer.loadBuffer(\sc, Buffer(s, 10)) }
].do { |mistake| var text; text = ~errorOf.(mistake); refusals.add(text) };
~report.(\refusals, refusals);

c = GrainGraphBuffer.load(\song, "SONG".getenv);
c.sections(~report.(\sections, _)).sections(1, ~report.(\coarse_sections, _));
other = GrainGraphLooper(\part, c, [gain: 0]);
other.section = \B;
~until.({ other.start > 0 and: { other.end < 1 } });
~report.(\looped_section, [other.section, other.query]);
other.end = 0.75;
other.get(\section, ~report.(\servers_section, _));
~report.(\own_section, other.section);
m = GrainGraphJukebox(\endless, c, [gain: 0, section: 1]).onEntered_(entered.add(_));
~until.({ entered.notEmpty });
~report.(\entered, entered.first);
~report.(\song_progress, c.progress);
c.free;

// The test plays another client: it answers this voice by changing ours, and by making one of its own.
GrainGraphGranulator(\signal, b, [playing: 0]);
~until.({ v.threshold.equalWithPrecision(0.125) });
other = GrainGraphMontage(\theirs);
g.sync;
~report.(\theirs, [other.randomness, other.source]);
