// A corpus, a tour and its plot, then loops, glides and scenes, on a daemon that is running already.
var sounds = List.new, refusals = List.new, paths, points, centres, plot, high, hold, best, scene = ~folder +/+ "set.json";
var hasWhite = {
	var image = Image.fromWindow(plot), found = image.pixels.includes(-1);
	image.free;
	found
};

k = GrainGraphCorpus.load(\c, "TONES".getenv, [features: [\mfcc, \chroma]]);
t = GrainGraphTour(\t, k, [gain: 1, overlap: 0.01]).onSound_({ |... args| sounds.add(args) });
k.set(\threshold, 1, { |corpus| ~report.(\one_cluster, [corpus.numSounds, corpus.numClusters, corpus.threshold]) });
g.sync;
k.set(\threshold, 0, \mode, \neat, \weights, (chroma: 0.5), \energyWeighting, false);
k.info(~report.(\corpus_info, _)).sounds { |all| paths = all }.points { |all| points = all }.centres { |all| centres = all };
#[\clusters, \path, \tree, \histogram, \skipped].do { |verb| k.perform(verb, ~report.(verb, _)) };
k.export(PathName(~folder +/+ "c.gexf"), ~report.(\exported, _));
plot = t.plot(nil, Rect(0, 0, 200, 200));
g.sync;
~report.(\paths, paths);

high = points[paths.detectIndex(_.endsWith("1900.wav"))][2];
hold = { |cluster, take|
	var at = centres[cluster];
	~until.({ plot.mouseDown(at[0] * 160 + 20, 1 - at[1] * 160 + 20, 0, 0, 1); t.cluster == cluster });
	sounds.clear;
	~until.({ sounds.any { |sound| sound[1] == cluster } });
	~record.(take, 0.25);
	~report.(take, paths[sounds.last[0]].basename);
};
hold.(high, \high);
hold.(1 - high, \low);
while { hasWhite.value.not } { 0.1.wait };
plot.mouseDown(1, 1, 0, 0, 1);
~report.(\released, t.cluster);
plot.close;
k.free;

b = GrainGraphBuffer.load(\beats, ~folder +/+ "beats.wav");
v = GrainGraphLooper(\a, b);
b.loops([count: 2, minDuration: 1.5, maxDuration: 2], { |loops| best = loops[0] });
b.waveform(4, action: ~report.(\waveform, _)).links(3, ~report.(\links, _));
g.sync;
v.query_(best.keep(2)).export(~folder +/+ "loop.wav", (bits: 16), ~report.(\loop_file, _));
g.level(~report.(\level, _)).sync;

b.load(~folder +/+ "tone.wav");
v.set(\query, [0, 1], \rate, 1.5);
g.save(scene, ~report.(\saved, _)).sync;

v.glide(600, \pan, 1, \query, [0.5, 0.75]);
(type: \grainGraph, voice: v, latency: nil, amp: 1, glide: 600).play;
~report.(\goal, v.pan);
~until.({ v.get(nil, { }); g.sync; v.gain > 0.5 and: { v.pan > 0 } });
~report.(\gliding, [v.pan, v.start, v.gain - 0.5]);
g.glideGain(0, 600);
~record.(\fading, 0.25);

// The scene frees the voice's present buffer, which must not take the voice's object with it.
b.load(~folder +/+ "beats.wav");
v.source = GrainGraphBuffer.load(\other, ~folder +/+ "tone.wav");
m = GrainGraphMontage(\extra, b);
g.sync;
g.restore(scene, 0.02, { |... args| ~report.(\restored, args) }).sync;
~until.({ v.pan == 0 });
~report.(\followed, [g.voices.collect(_.name), v.source, v.rate, b.duration, g.gain]);
~record.(\scene, 0.35);
~report.(\failures_so_far, ~failures);

b.free;
File.delete(~folder +/+ "tone.wav");
g.restore(scene, { |path, missing| ~report.(\missing, missing) }).sync;
~report.(\failures, ~failures);
[
	{ g.save }, { b.record }, { v.glide(\gain, 0) }, { k.set(\threshold) }, { GrainGraphCorpus.load("sounds") }
].do { |mistake| var text; text = ~errorOf.(mistake); refusals.add(text) };
~report.(\refusals, refusals);
