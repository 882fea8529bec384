// An explorer's scatter plot: it follows the voice and its map, and plays them with the mouse.
GrainGraphMapView {
	const finger = \mouse, mostCorners = 128, cornerSpacing = 0.01, radiusPerDegree = 0.0007;

	var voice, <view, picture, listener, serverListener, outline, isTouching = false, latestFetch;

	*new { |voice, parent, bounds| ^super.newCopyArgs(voice).init(parent, bounds) }

	init { |parent, bounds|
		picture = GrainGraphMapPicture(voice);
		view = View(parent, bounds ?? { Rect(200, 200, 560, 600) }).name_(voice.asString);
		view.layout = VLayout(
			[picture.layout, stretch: 1],
			StaticText().string_("Drag to play. Shift-drag to draw a region. Scroll for the radius.").align_(\center)
		).margins_(4);
		picture.surface
		.mouseDownAction_({ |surface, x, y, modifiers| this.press(picture.placeAt(x, y), modifiers.isShift); true })
		.mouseMoveAction_({ |surface, x, y| this.drag(picture.placeAt(x, y)); true })
		.mouseUpAction_({ this.letGo; true })
		.mouseWheelAction_({ |surface, x, y, modifiers, across, up| this.scroll(up); true });
		this.listen;
		this.fetchSoon;
		if(parent.isNil) { view.front };
	}

	listen {
		listener = { |changer, what|
			if(what == \source) { this.fetchSoon };
			if(#[\x, \y, \radius, \region, \grain, \free].includes(what)) { this.later { picture.surface.refresh } };
		};
		// A map also changes when one of its buffers is loaded again or freed.
		serverListener = { |changer, what, noun, name|
			if(what == \source and: { if(noun == \map) { name == voice.source } { picture.buffers.includes(name) } }) {
				this.fetchSoon
			}
		};
		voice.addDependant(listener);
		voice.server.addDependant(serverListener);
		view.onClose = {
			voice.removeDependant(listener);
			voice.server.removeDependant(serverListener);
			this.lift;
		};
	}

	later { |function| { if(view.isClosed.not) { function.value } }.defer(0) }

	isAlive { ^voice.server.prAt(\voice, voice.name) === voice }

	// Changes that come together cost one list, and none if the voice has gone with them.
	fetchSoon {
		var due = latestFetch = UniqueID.next;
		this.later {
			if(due == latestFetch and: { this.isAlive }) { this.fetch(voice.source) }
		}
	}

	fetch { |source|
		// Only the server knows which map this is. Its answer brings us back here.
		if(#['', '*'].includes(source)) { voice.get(\source, { }); ^this };
		GrainGraphMap(source, server: voice.server).points { |rows|
			this.later { if(source == voice.source) { picture.rows = rows } }
		}
	}

	press { |place, isDrawing|
		if(this.isAlive.not) { ^this };
		if(isDrawing) { outline = [place]; ^this };
		if(voice.region.notEmpty) { voice.region = [] };
		// A stopped voice sounds for as long as the button is down.
		isTouching = voice.isPlaying.not;
		this.drag(place);
	}

	drag { |place|
		if(this.isAlive.not) { ^this };
		if(outline.notNil) {
			if(place.dist(outline.last) >= cornerSpacing) { picture.outline = outline = outline.add(place) };
			^this
		};
		voice.query = place;
		if(isTouching) { voice.touch(finger) };
	}

	letGo {
		if(outline.notNil and: { this.isAlive }) {
			voice.region = if(outline.size < 3) { [] } { outline.resamp0(min(outline.size, mostCorners)) }
		};
		picture.outline = outline = nil;
		this.lift;
	}

	lift {
		if(isTouching and: { this.isAlive }) { voice.lift(finger) };
		isTouching = false;
	}

	scroll { |degrees| if(this.isAlive) { voice.radius = max(voice.radius + (degrees * radiusPerDegree), 0) } }
}
