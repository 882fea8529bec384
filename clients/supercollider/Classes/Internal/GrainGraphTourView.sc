// A tour's plot: its corpus's sounds, the route through their clusters, and what is playing.
GrainGraphTourView {
	const margin = 20, reach = 16;

	var voice, <view, points, centres, edges, latestFetch;

	*new { |voice, parent, bounds| ^super.newCopyArgs(voice, nil, [], [], []).init(parent, bounds) }

	init { |parent, bounds|
		var listener = { |changer, what|
			if(#[\source, \route].includes(what)) { this.fetchSoon };
			if(#[\sound, \cluster].includes(what)) { this.later { view.refresh } };
		};
		var serverListener = { |changer, what, noun, name|
			if(what == \source and: { noun == \corpus } and: { name == voice.source }) { this.fetchSoon }
		};
		view = UserView(parent, bounds ?? { Rect(200, 200, 560, 560) }).name_(voice.asString).minSize_(160@160)
		.background_(Color.gray(0.1)).toolTip_("Click a ring to stay in its cluster, and elsewhere to go on.")
		.drawFunc_({ this.draw }).mouseDownAction_({ |surface, x, y| this.press(x@y); true });
		voice.addDependant(listener);
		voice.server.addDependant(serverListener);
		view.onClose = { voice.removeDependant(listener); voice.server.removeDependant(serverListener) };
		this.fetchSoon;
		if(parent.isNil) { view.front };
	}

	later { |function| { if(view.isClosed.not) { function.value } }.defer(0) }

	isAlive { ^voice.server.prAt(\voice, voice.name) === voice }

	// Changes that come together cost one fetch, and none if the voice has gone with them.
	fetchSoon {
		var due = latestFetch = UniqueID.next;
		this.later { if(due == latestFetch and: { this.isAlive }) { this.fetch(voice.source) } }
	}

	fetch { |source|
		var corpus, keep = { |function| { |rows| this.later { function.(rows); view.refresh } } };
		// Only the server knows which corpus this is. Its answer brings us back here.
		if(#['', '*'].includes(source)) { voice.get(\source, { }); ^this };
		corpus = GrainGraphCorpus(source, voice.server);
		corpus.points(keep.({ |rows| points = rows })).centres(keep.({ |rows| centres = rows }));
		if(voice.route == \tree) {
			corpus.tree(keep.({ |rows| edges = rows.collect(_.keep(2)) }))
		} {
			corpus.path(keep.({ |order| edges = order.drop(1).collect { |next, i| [order[i], next] } }))
		};
	}

	// y runs upwards.
	pixelOf { |row|
		var size = view.bounds.extent - (2 * margin);
		^Point(row[0], 1 - row[1]) * size + margin
	}

	press { |pixel|
		var distances = centres.collect { |row| this.pixelOf(row).dist(pixel) };
		if(this.isAlive and: { distances.notEmpty }) {
			voice.cluster = if(distances.minItem <= reach) { distances.minIndex } { -1 }
		};
	}

	colourOf { |cluster| ^Color.hsv(cluster * 0.382 + 0.55 % 1, 0.65, 1) }
	circle { |row, radius| ^Rect.aboutPoint(this.pixelOf(row), radius, radius) }

	// The lists arrive one by one, so for a moment one may name what another lacks.
	draw {
		var sound, cluster;
		#sound, cluster = voice.latest(\sound) ? #[-1, -1];
		Pen.strokeColor = Color.gray(0.45);
		edges.collect(centres[_]).reject(_.includes(nil)).do { |ends| Pen.line(*ends.collect(this.pixelOf(_))) };
		Pen.stroke;
		points.do { |row, i|
			Pen.fillColor = if(i == sound) { Color.white } { this.colourOf(row[2]) };
			Pen.fillOval(this.circle(row, if(i == sound) { 6 } { 3 }));
		};
		centres.do { |row, i|
			Pen.strokeColor = this.colourOf(i);
			Pen.width = if(i == cluster) { 3 } { 1 };
			Pen.strokeOval(this.circle(row, 10));
			Pen.stringAtPoint(i.asString, this.pixelOf(row) + (11@ -18), Font.default.copy.size_(11), this.colourOf(i));
		};
	}
}
