// A map, an explorer, its patterns and its plot, on a daemon that is running already.
var rows, places, grains = List.new, plot, surface, pixel, box, menu, refusal, shift = 131072;
// Whether the plot, as rendered, has the first buffer's blue and the second one's pink.
var colours = {
	var image = Image.fromWindow(plot, surface.bounds.insetBy(0, 14)), pixels = image.pixels;
	var blueOverRed = pixels.asSet.collect { |colour| (colour & 255) - (colour >> 16 & 255) };
	image.free;
	[blueOverRed.maxItem > 80, blueOverRed.minItem < -30]
};
// Rendering is slow, so the plot is given its turn between looks.
var untilPlotHas = { |wanted| while { g.sync; 0.1.wait; colours.value != wanted } { 0.1.wait } };

// The buffer and the map share a name, and must not be taken for each other.
b = GrainGraphBuffer.load(\four, ~folder +/+ "four.wav");
m = GrainGraphMap(\four, b, [grainHop: 0.03125], { |map| ~report.(\ready, map.isReady) });
v = GrainGraphExplorer(\e, '*', [gain: 1, region: [], density: 60, grainDuration: 0.05]).onGrain_(grains.add(_));
plot = v.plot(nil, Rect(0, 0, 240, 260));
m.points { |all| rows = all }.points(~report.(\points_again, _)).info(~report.(\info, _)).nearest(0.25, 0.75, 3, ~report.(\nearest, _));
g.sync;
~report.(\points, rows);
~report.(\same_map, GrainGraphMap(\four) === m);
// The middle of each timbre: tone, hiss, buzz and rumble.
places = 4.collect { |i| rows.minItem { |row| absdif(row[3], i + 0.5 / 4) }.keep(2).asPoint };

surface = plot.children.detect { |child| child.name == "map" };
pixel = { |at|
	var size = surface.bounds.extent, side = min(size.x, size.y) - 28;
	[at.x - 0.5 * side + (size.x / 2), 0.5 - at.y * side + (size.y / 2)]
};
box = { |at| [-1@ -1, 1@ -1, 1@1, -1@1].collect { |corner| corner * 0.02 + at } };

surface.mouseDown(*pixel.(0.5@0.5) ++ [0, 0, 1]);
surface.mouseMove(*pixel.(places[0]) ++ [0]);
surface.mouseUp(*pixel.(places[0]) ++ [0, 0]);
~record.(\dragged, 0.35);
~report.(\grain, rows[grains.last]);

surface.mouseDown(*pixel.(box.(places[1]).first) ++ [shift, 0, 1]);
box.(places[1]).do { |corner| surface.mouseMove(*pixel.(corner) ++ [shift]) };
surface.mouseUp(0, 0, shift, 0);
~record.(\drawn, 0.35);
~report.(\drawn_region, v.region);
v.get(\region, ~report.(\servers_region, _));
g.sync;

v.stop;
surface.mouseDown(*pixel.(places[2]) ++ [0, 0, 1]);
~record.(\held, 0.35);
surface.mouseUp(0, 0, 0, 0);
~record.(\let_go, 0.35);
surface.mouseWheel(0, 0, 0, 0, 15);
v.get(\radius, ~report.(\radius, _)).get(\region, ~report.(\cleared_region, _));
g.sync;

(type: \grainGraph, voice: v, latency: 0.02, touch: [\thumb, places[1].x, places[1].y, 1], trigger: 0).play;
~record.(\touched, 0.4);
v.lift(\thumb);
Pbind(\type, \grainGraph, \voice, v, \latency, 0.02, \region, box.(places[3]), \trigger, Pseq([30]), \dur, 0.01).play;
~until.({ v.region.notEmpty });
~record.(\triggered, 0.4);

menu = v.gui.children.detect { |child| child.name == "envelope" };
menu.valueAction = 1;
v.get(\envelope, ~report.(\envelope, _));
g.sync;
~report.(\failures_so_far, ~failures);

v.set(\region, [0@0, 1@1], \envelope, \nothing);
~report.(\after_mistakes, [v.region.size, v.envelope]);
refusal = ~errorOf.({ m.add(nil) });
~report.(\refusal, refusal);

c = GrainGraphBuffer.load(\tone, ~folder +/+ "tone.wav");
m.add(c).remove(\tone).info(~report.(\after_remove, _));
g.sync;
m.add(c);
untilPlotHas.([true, true]);
b.free;
untilPlotHas.([false, true]);
~report.(\voices_without_the_buffer, g.voices.collect(_.name));

plot.close;
~until.({ g.dependants.isEmpty });
m.free;
~report.(\voices_without_the_map, g.voices.collect(_.name));
g.list(~report.(\list, _)).sync;
~report.(\failures, ~failures);
