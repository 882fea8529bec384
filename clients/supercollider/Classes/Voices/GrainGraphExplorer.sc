// Plays the grains around a point of a timbre map, under fingers, or in a drawn region.
// Built from the server's tables by `python -m tools supercollider`.
GrainGraphExplorer : GrainGraphVoice {
	classvar specs;

	*kind { ^\explorer }
	*groups { ^(query: #[\x, \y]) }
	*prResets { ^() }
	*prSourceNoun { ^\map }
	*prChoices { ^(envelope: #[\sine, \triangle, \percussive]) }
	*eventNames { ^#[\position, \grain] }

	*defaults {
		^[
			\x, 0.5,
			\y, 0.5,
			\radius, 0.0,
			\region, [],
			\density, 20.0,
			\jitter, 0.0,
			\grainDuration, 0.0,
			\envelope, 'sine',
			\attack, 0.01,
			\decay, 0.1,
			\sustain, 0.7,
			\release, 0.3,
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
			x: ControlSpec(0, 1, \lin, 0, 0.5, ""),
			y: ControlSpec(0, 1, \lin, 0, 0.5, ""),
			radius: ControlSpec(0, 1.5, 6, 0, 0.0, ""),
			density: ControlSpec(0.1, 20000, \exp, 0, 20.0, "Hz"),
			jitter: ControlSpec(0, 1, \lin, 0, 0.0, ""),
			grainDuration: ControlSpec(0, 4, 6, 0, 0.0, "s"),
			attack: ControlSpec(0.001, 60, \exp, 0, 0.01, "s"),
			decay: ControlSpec(0.001, 60, \exp, 0, 0.1, "s"),
			sustain: ControlSpec(0, 1, \lin, 0, 0.7, ""),
			release: ControlSpec(0.002, 60, \exp, 0, 0.3, "s"),
			playing: ControlSpec(0, 1, \lin, 1, 1, ""),
			gain: ControlSpec(0, 4, \amp, 0, 0.5, ""),
			pan: ControlSpec(-1, 1, \lin, 0, 0.0, ""),
			out: ControlSpec(0, 63, \lin, 1, 0, ""),
			rate: ControlSpec(0.125, 4, \exp, 0, 1.0, ""),
			fade: ControlSpec(0.002, 60, \exp, 0, 0.02, "s"),
			seed: ControlSpec(-1, 2147483647, \lin, 1, -1, "")
		) }
	}

	x { ^this.at(\x) }
	x_ { |value| this.set(\x, value) }

	y { ^this.at(\y) }
	y_ { |value| this.set(\y, value) }

	radius { ^this.at(\radius) }
	radius_ { |value| this.set(\radius, value) }

	region { ^this.at(\region) }
	region_ { |value| this.set(\region, value) }

	density { ^this.at(\density) }
	density_ { |value| this.set(\density, value) }

	jitter { ^this.at(\jitter) }
	jitter_ { |value| this.set(\jitter, value) }

	grainDuration { ^this.at(\grainDuration) }
	grainDuration_ { |value| this.set(\grainDuration, value) }

	envelope { ^this.at(\envelope) }
	envelope_ { |value| this.set(\envelope, value) }

	attack { ^this.at(\attack) }
	attack_ { |value| this.set(\attack, value) }

	decay { ^this.at(\decay) }
	decay_ { |value| this.set(\decay, value) }

	sustain { ^this.at(\sustain) }
	sustain_ { |value| this.set(\sustain, value) }

	release { ^this.at(\release) }
	release_ { |value| this.set(\release, value) }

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

	onGrain { ^this.prCallback(\grain) }
	onGrain_ { |function| this.prSetCallback(\grain, function) }
}
