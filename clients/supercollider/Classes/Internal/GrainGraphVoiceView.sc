// A voice's window: where it is playing, and a control for each number and each choice.
GrainGraphVoiceView {
	const mostSteps = 1000;

	var voice, <view, updates, listener;

	*new { |voice, parent, bounds| ^super.newCopyArgs(voice).init(parent, bounds) }

	init { |parent, bounds|
		var names = voice.class.parameterNames.select { |key| voice.class.specs[key].notNil };
		var rows;
		updates = IdentityDictionary.new;
		rows = [[this.checkBox(\playing).string_("playing"), this.playhead, nil]];
		if(voice.class.eventNames.includes(\loop)) { rows = rows.add([this.label("loop found"), this.loopBar, nil]) };
		rows = rows ++ names.reject(_ == \playing).collect(this.row(_));
		voice.class.prChoices.keysValuesDo { |key, choices|
			names = names.add(key);
			rows = rows.add([this.label(key), this.menu(key, choices), nil]);
		};
		view = View(parent, bounds ?? { Rect(200, 200, 460, 30 * rows.size) });
		view.name = voice.asString;
		view.layout = GridLayout.rows(*rows).setColumnStretch(1, 1);
		listener = { |changer, what ... args|
			updates[what] !? { |update| { if(view.isClosed.not) { update.valueArray(args) } }.defer }
		};
		voice.addDependant(listener);
		view.onClose = { voice.removeDependant(listener) };
		names.do { |key| updates[key].value(voice[key]) };
		voice.latest(\loop) !? { |args| updates[\loop].valueArray(args) };
		if(parent.isNil) { view.front };
	}

	label { |text| ^StaticText().string_(text) }

	row { |key|
		var spec = voice.class.specs[key], slider, box;
		var label = this.label(if(spec.units.isEmpty) { key } { "% (%)".format(key, spec.units) });
		if(spec.step == 1 and: { spec.range == 1 }) { ^[label, this.checkBox(key), nil] };
		box = NumberBox().fixedWidth_(70).maxDecimals_(3).action_({ voice.set(key, box.value) });
		// Nobody can find a seed with a slider.
		if(spec.step == 0 or: { spec.range <= mostSteps }) {
			slider = Slider().orientation_(\horizontal).name_(key).action_({ voice.set(key, spec.map(slider.value)) })
		};
		updates[key] = { |value| box.value = value; slider !? _.value_(spec.unmap(value)) };
		^[label, slider, box]
	}

	checkBox { |key|
		var box = CheckBox().name_(key).action_({ voice.set(key, box.value) });
		updates[key] = { |value| box.value = value > 0 };
		^box
	}

	menu { |key, choices|
		var menu = PopUpMenu().name_(key).items_(choices).action_({ voice.set(key, menu.item) });
		updates[key] = { |value| menu.value = choices.indexOf(value) };
		^menu
	}

	playhead {
		var slider = Slider().orientation_(\horizontal).name_(\position).thumbSize_(6);
		slider.toolTip_("Where the voice is playing. Click to seek.").action_({ voice.seek(slider.value) });
		updates[\position] = slider.value_(_);
		^slider
	}

	loopBar {
		var bar = RangeSlider().orientation_(\horizontal).name_(\loop).enabled_(false);
		updates[\loop] = { |start, end| bar.setSpan(start, end) };
		^bar
	}
}
