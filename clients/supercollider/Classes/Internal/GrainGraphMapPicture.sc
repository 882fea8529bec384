// Draws a map, and over it what an explorer plays. The points have a layer of their own, which is seldom redrawn.
GrainGraphMapPicture {
	const margin = 14;

	var voice, <rows, <buffers, outline, <layout, <surface, ground;

	*new { |voice| ^super.newCopyArgs(voice, [], []).init }

	init {
		ground = UserView().name_(\points).background_(Color.gray(0.1)).drawFunc_({ this.drawPoints; this.drawNames });
		surface = UserView().name_(\map).minSize_(160@160).drawFunc_({ this.drawAim; this.drawGrain });
		layout = StackLayout(surface, ground).mode_(\stackAll);
	}

	rows_ { |argRows|
		var present = argRows.collectAs(_[2], IdentitySet);
		rows = argRows;
		// A buffer keeps its colour while others come and go.
		buffers = buffers.collect { |name| if(present.includes(name)) { name } };
		present.asArray.sort.reject(buffers.includes(_)).do { |name|
			buffers.indexOf(nil) !? { |gap| buffers[gap] = name } ?? { buffers = buffers.add(name) }
		};
		ground.refresh;
		surface.refresh;
	}

	outline_ { |places|
		outline = places;
		surface.refresh;
	}

	// The map's unit square in pixels. Its y runs upwards.
	square {
		var size = surface.bounds.extent, half = min(size.x, size.y) / 2 - margin;
		^Rect.aboutPoint(size / 2, half, half)
	}

	pixelOf { |x, y, square| ^Point(square.left + (x * square.width), square.bottom - (y * square.height)) }

	placeAt { |x, y|
		var square = this.square;
		^Point((x - square.left / square.width).clip(0.0, 1.0), (square.bottom - y / square.height).clip(0.0, 1.0))
	}

	colourOf { |name| ^Color.hsv(buffers.indexOf(name) * 0.382 + 0.55 % 1, 0.65, 1, 0.8) }

	drawPoints {
		var square = this.square, size = rows.size.explin(200, 20000, 3, 1), colours = IdentityDictionary.new;
		buffers.do { |name| name !? { colours[name] = this.colourOf(name) } };
		Pen.strokeColor = Color.gray(0.25);
		Pen.strokeRect(square);
		rows.do { |row|
			Pen.fillColor = colours[row[2]];
			Pen.fillOval(Rect.aboutPoint(this.pixelOf(row[0], row[1], square), size, size));
		};
	}

	drawNames {
		var font = Font.default.copy.size_(11), left = this.square.left;
		buffers.reject(_.isNil).do { |name|
			Pen.stringAtPoint(name.asString, left@0, font, this.colourOf(name));
			left = left + name.asString.bounds(font).width + 12;
		};
	}

	drawAim {
		var square = this.square, corners = outline !? _.collect(_.asArray) ?? { voice.region.clump(2) };
		var centre = this.pixelOf(voice.x, voice.y, square), radius = voice.radius * square.width;
		Pen.strokeColor = Color.gray(0.9);
		Pen.fillColor = Color.gray(1, 0.1);
		if(corners.notEmpty) {
			corners = corners.collect { |corner| this.pixelOf(corner[0], corner[1], square) };
			Pen.moveTo(corners.last);
			corners.do(Pen.lineTo(_));
			// Even-odd, as the server decides what a crossed outline holds.
			Pen.draw(4);
		} {
			Pen.addOval(Rect.aboutPoint(centre, radius, radius)).draw(3);
			[6@0, 0@6].do { |arm| Pen.line(centre - arm, centre + arm) };
			Pen.stroke;
		};
	}

	drawGrain {
		voice.latest(\grain) !? { |args| rows[args[0]] } !? { |row|
			Pen.fillColor = Color.white;
			Pen.strokeColor = this.colourOf(row[2]);
			Pen.width = 3;
			Pen.addOval(Rect.aboutPoint(this.pixelOf(row[0], row[1], this.square), 6, 6)).draw(3);
		}
	}
}
