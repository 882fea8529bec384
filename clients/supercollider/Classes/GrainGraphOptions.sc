// The flags with which GrainGraph boots a server. What is nil is left to the server.
GrainGraphOptions {
	var <>device, <>sampleRate, <>blockSize, <>numChannels, <>numInputs, <>inputDevice, <>media, <>outputDir, <>extraArguments;

	asArguments { |port|
		var arguments = ["serve", "--port=" ++ port];
		var list = { |value| if(value.isString) { [value] } { value.asArray } };
		[
			"device", device,
			"samplerate", sampleRate !? _.asInteger,
			"blocksize", blockSize !? _.asInteger,
			"channels", numChannels !? _.asInteger,
			"inputs", numInputs !? _.asInteger,
			"input-device", inputDevice,
			"media", media,
			"output-dir", outputDir
		].pairsDo { |flag, values|
			list.(values).do { |value| arguments = arguments.add("--" ++ flag ++ "=" ++ value) }
		};
		^arguments ++ list.(extraArguments).collect(_.asString)
	}
}
