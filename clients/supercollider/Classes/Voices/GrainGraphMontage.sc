// Plays stretches of the recording, and jumps between moments that sound alike.
// Built from the server's tables by `python -m tools supercollider`.
GrainGraphMontage : GrainGraphVoice {
	classvar specs;

	*kind { ^\montage }
	*groups { ^() }
	*prResets { ^() }
	*prSourceNoun { ^\buffer }
	*prChoices { ^() }
	*eventNames { ^#[\position, \jump] }

	*defaults {
		^[
			\start, 0.0,
			\threshold, 0.25,
			\levelTolerance, 9.0,
			\minDuration, 0.25,
			\minDistance, 0.25,
			\forgetfulness, 2.0,
			\randomness, 1.0,
			\roam, 1,
			\align, 1,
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
			threshold: ControlSpec(0, 1, \lin, 0, 0.25, ""),
			levelTolerance: ControlSpec(0, 120, 6, 0, 9.0, "dB"),
			minDuration: ControlSpec(0, 7200, 6, 0, 0.25, "s"),
			minDistance: ControlSpec(0, 7200, 6, 0, 0.25, "s"),
			forgetfulness: ControlSpec(0, 60, 6, 0, 2.0, "s"),
			randomness: ControlSpec(0, 1, \lin, 0, 1.0, ""),
			roam: ControlSpec(0, 1, \lin, 1, 1, ""),
			align: ControlSpec(0, 1, \lin, 1, 1, ""),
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

	threshold { ^this.at(\threshold) }
	threshold_ { |value| this.set(\threshold, value) }

	levelTolerance { ^this.at(\levelTolerance) }
	levelTolerance_ { |value| this.set(\levelTolerance, value) }

	minDuration { ^this.at(\minDuration) }
	minDuration_ { |value| this.set(\minDuration, value) }

	minDistance { ^this.at(\minDistance) }
	minDistance_ { |value| this.set(\minDistance, value) }

	forgetfulness { ^this.at(\forgetfulness) }
	forgetfulness_ { |value| this.set(\forgetfulness, value) }

	randomness { ^this.at(\randomness) }
	randomness_ { |value| this.set(\randomness, value) }

	roam { ^this.at(\roam) }
	roam_ { |value| this.set(\roam, value) }

	align { ^this.at(\align) }
	align_ { |value| this.set(\align, value) }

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
}
