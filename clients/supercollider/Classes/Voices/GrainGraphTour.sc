// Plays a corpus along its route: it dwells in each cluster, and crossfades between its sounds.
// Built from the server's tables by `python -m tools supercollider`.
GrainGraphTour : GrainGraphVoice {
	classvar specs;

	*kind { ^\tour }
	*groups { ^() }
	*prResets { ^() }
	*prSourceNoun { ^\corpus }
	*prChoices { ^(route: #[\path, \tree]) }
	*eventNames { ^#[\position, \sound] }

	*defaults {
		^[
			\route, 'path',
			\cluster, -1,
			\dwell, 4.0,
			\overlap, 0.1,
			\soundDuration, 0.0,
			\playing, 1,
			\gain, 0.5,
			\pan, 0.0,
			\out, 0,
			\rate, 1.0,
			\fade, 0.02,
			\seed, -1,
			\source, ''
		]
	}

	*specs {
		^specs ?? { specs = (
			cluster: ControlSpec(-1, 4999, \lin, 1, -1, ""),
			dwell: ControlSpec(0.1, 600, \exp, 0, 4.0, "s"),
			overlap: ControlSpec(0.002, 10, \exp, 0, 0.1, "s"),
			soundDuration: ControlSpec(0, 30.0, 6, 0, 0.0, "s"),
			playing: ControlSpec(0, 1, \lin, 1, 1, ""),
			gain: ControlSpec(0, 4, \amp, 0, 0.5, ""),
			pan: ControlSpec(-1, 1, \lin, 0, 0.0, ""),
			out: ControlSpec(0, 63, \lin, 1, 0, ""),
			rate: ControlSpec(0.125, 4, \exp, 0, 1.0, ""),
			fade: ControlSpec(0.002, 60, \exp, 0, 0.02, "s"),
			seed: ControlSpec(-1, 2147483647, \lin, 1, -1, "")
		) }
	}

	route { ^this.at(\route) }
	route_ { |value| this.set(\route, value) }

	cluster { ^this.at(\cluster) }
	cluster_ { |value| this.set(\cluster, value) }

	dwell { ^this.at(\dwell) }
	dwell_ { |value| this.set(\dwell, value) }

	overlap { ^this.at(\overlap) }
	overlap_ { |value| this.set(\overlap, value) }

	soundDuration { ^this.at(\soundDuration) }
	soundDuration_ { |value| this.set(\soundDuration, value) }

	playing { ^this.at(\playing) }
	playing_ { |value| this.set(\playing, value) }

	gain { ^this.at(\gain) }
	gain_ { |value| this.set(\gain, value) }

	pan { ^this.at(\pan) }
	pan_ { |value| this.set(\pan, value) }

	out { ^this.at(\out) }
	out_ { |value| this.set(\out, value) }

	rate { ^this.at(\rate) }
	rate_ { |value| this.set(\rate, value) }

	fade { ^this.at(\fade) }
	fade_ { |value| this.set(\fade, value) }

	seed { ^this.at(\seed) }
	seed_ { |value| this.set(\seed, value) }

	source { ^this.at(\source) }
	source_ { |value| this.set(\source, value) }

	onPosition { ^this.prCallback(\position) }
	onPosition_ { |function| this.prSetCallback(\position, function) }

	onSound { ^this.prCallback(\sound) }
	onSound_ { |function| this.prSetCallback(\sound, function) }
}
