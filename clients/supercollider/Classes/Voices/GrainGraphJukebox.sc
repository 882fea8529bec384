// Plays a song beat by beat, and sometimes jumps to the same place in a repetition.
// Built from the server's tables by `python -m tools supercollider`.
GrainGraphJukebox : GrainGraphVoice {
	classvar specs;

	*kind { ^\jukebox }
	*groups { ^() }
	*prResets { ^() }
	*prSourceNoun { ^\buffer }
	*prChoices { ^() }
	*eventNames { ^#[\position, \jump, \entered] }

	*defaults {
		^[
			\start, 0.0,
			\randomness, 0.25,
			\forgetfulness, 30.0,
			\detail, 0,
			\section, -1,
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
			start: ControlSpec(0, 1, \lin, 0, 0.0, ""),
			randomness: ControlSpec(0, 1, \lin, 0, 0.25, ""),
			forgetfulness: ControlSpec(0, 3600, 6, 0, 30.0, "s"),
			detail: ControlSpec(0, 10, \lin, 1, 0, ""),
			section: ControlSpec(-1, 9, \lin, 1, -1, ""),
			playing: ControlSpec(0, 1, \lin, 1, 1, ""),
			gain: ControlSpec(0, 4, \amp, 0, 0.5, ""),
			pan: ControlSpec(-1, 1, \lin, 0, 0.0, ""),
			out: ControlSpec(0, 63, \lin, 1, 0, ""),
			rate: ControlSpec(0.125, 4, \exp, 0, 1.0, ""),
			fade: ControlSpec(0.002, 60, \exp, 0, 0.02, "s"),
			seed: ControlSpec(-1, 2147483647, \lin, 1, -1, "")
		) }
	}

	start { ^this.at(\start) }
	start_ { |value| this.set(\start, value) }

	randomness { ^this.at(\randomness) }
	randomness_ { |value| this.set(\randomness, value) }

	forgetfulness { ^this.at(\forgetfulness) }
	forgetfulness_ { |value| this.set(\forgetfulness, value) }

	detail { ^this.at(\detail) }
	detail_ { |value| this.set(\detail, value) }

	section { ^this.at(\section) }
	section_ { |value| this.set(\section, value) }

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

	onJump { ^this.prCallback(\jump) }
	onJump_ { |function| this.prSetCallback(\jump, function) }

	onEntered { ^this.prCallback(\entered) }
	onEntered_ { |function| this.prSetCallback(\entered, function) }
}
