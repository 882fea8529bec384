// The grains of one or more buffers, laid out in the unit square so that those which sound alike lie together.
GrainGraphMap : GrainGraphSource {

	*noun { ^\map }

	*new { |name, buffer, settings, action, server|
		var map;
		if(buffer.isKindOf(GrainGraphSource)) { server = server ? buffer.server };
		map = this.prNamed(name, server);
		^if(buffer.isNil) { map } { map.prStart(buffer, settings, action) }
	}

	add { |buffer, action| this.prPrepare(\add, [this.prNameOf(buffer)], nil, action) }
	remove { |buffer, action| this.prPrepare(\remove, [this.prNameOf(buffer)], nil, action) }

	points { |action| this.prTable(\points, nil, 4, action) }

	// With a function in place of the count, as in `m.nearest(x, y, { … })`, there is one row.
	nearest { |x = 0.5, y = 0.5, count = 1, action|
		if(count.isFunction) { action = count; count = 1 };
		this.prTable(\nearest, [x, y, count], 4, action);
	}

	prStart { |buffer, settings, action| this.prPrepare(\new, [this.prNameOf(buffer)], settings, action) }

	prNameOf { |buffer|
		if(buffer.isKindOf(GrainGraphBuffer)) { ^buffer.name };
		if(buffer.isString or: { buffer.isKindOf(Symbol) } or: { buffer.isInteger }) { ^buffer };
		Error("GrainGraphMap: % is not a GrainGraphBuffer or the name of one".format(buffer)).throw
	}
}
