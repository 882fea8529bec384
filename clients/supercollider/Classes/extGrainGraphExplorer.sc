// What an explorer has besides the parameters and events of its generated class.
+ GrainGraphExplorer {

	trigger { |seconds = 1| this.prSend(\trigger, [seconds]) }

	touch { |id = 0, x, y, pressure = 1| this.prSend(\touch, [id, x ? this.x, y ? this.y, pressure]) }
	lift { |id = 0| this.touch(id, pressure: 0) }

	plot { |parent, bounds| ^GrainGraphMapView(this, parent, bounds).view }

	// Places may be Points or pairs. The server takes x y x y…
	prWireValue { |value|
		^case
		{ value.isKindOf(Point) } { value.asArray }
		{ value.isSequenceableCollection and: { value.isString.not } } {
			value.asArray.as(Array).collect(this.prWireValue(_)).flatten
		}
		{ super.prWireValue(value) }
	}

	prStore { |key, value|
		if(key != \region) { ^super.prStore(key, value) };
		if(value == 0) { value = [] };
		// The server refuses anything else, and keeps the region that it has.
		if(value.isArray and: { value.every(_.isNumber) } and: { value.size.even } and: { value.size != 2 and: { value.size != 4 } }) {
			values[key] = value.collect { |number| number.asFloat.clip(0.0, 1.0) };
			this.changed(key, values[key]);
		};
	}
}
