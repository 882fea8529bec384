// Loops between the two linked moments that lie nearest to a query.
// Built from the server's tables by `python -m tools supercollider`.
GrainGraphLooper : GrainGraphVoice {
	classvar specs;

	*kind { ^\looper }
	*groups { ^(query: #[\start, \end]) }
	*prResets { ^(start: [\section, -1], end: [\section, -1], query: [\section, -1]) }
	*prSourceNoun { ^\buffer }
	*prChoices { ^() }
	*eventNames { ^#[\position, \loop] }

	*defaults {
		^[
			\start, 0.0,
			\end, 1.0,
			\threshold, 0.25,
			\levelTolerance, 9.0,
			\quantize, 0,
			\minDuration, 0.1,
			\section, -1,
			\detail, 0,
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
			end: ControlSpec(0, 1, \lin, 0, 1.0, ""),
			threshold: ControlSpec(0, 1, \lin, 0, 0.25, ""),
			levelTolerance: ControlSpec(0, 120, 6, 0, 9.0, "dB"),
			quantize: ControlSpec(0, 1, \lin, 1, 0, ""),
			minDuration: ControlSpec(0.01, 7200, \exp, 0, 0.1, "s"),
			section: ControlSpec(-1, 9, \lin, 1, -1, ""),
			detail: ControlSpec(0, 10, \lin, 1, 0, ""),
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

	end { ^this.at(\end) }
	end_ { |value| this.set(\end, value) }

	threshold { ^this.at(\threshold) }
	threshold_ { |value| this.set(\threshold, value) }

	levelTolerance { ^this.at(\levelTolerance) }
	levelTolerance_ { |value| this.set(\levelTolerance, value) }

	quantize { ^this.at(\quantize) }
	quantize_ { |value| this.set(\quantize, value) }

	minDuration { ^this.at(\minDuration) }
	minDuration_ { |value| this.set(\minDuration, value) }

	section { ^this.at(\section) }
	section_ { |value| this.set(\section, value) }

	detail { ^this.at(\detail) }
	detail_ { |value| this.set(\detail, value) }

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

	query { ^this.at(\query) }
	query_ { |value| this.set(\query, value) }

	onPosition { ^this.prCallback(\position) }
	onPosition_ { |function| this.prSetCallback(\position, function) }

	onLoop { ^this.prCallback(\loop) }
	onLoop_ { |function| this.prSetCallback(\loop, function) }
}
