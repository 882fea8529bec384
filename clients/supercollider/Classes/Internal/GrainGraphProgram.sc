// Finds the graingraph program, and starts it.
GrainGraphProgram {

	// The full path, or nil.
	*find { |program|
		var candidates, endings = if(this.isWindows) { [".exe", ""] } { [""] };
		program = program.asString;
		if(program.beginsWith("~")) { program = Platform.userHomeDir ++ program.drop(1) };
		candidates = if(program.includes($/) or: { program.includes($\\) }) {
			[program]
		} {
			this.folders.collect(_ +/+ program)
		};
		candidates.do { |path|
			endings.collect(path ++ _).do { |file|
				if(File.exists(file) and: { File.type(file) != \directory }) { ^file }
			}
		};
		^nil
	}

	// An app on macOS has a bare PATH, so the folders of pipx, uv and Homebrew follow it.
	*folders {
		var path = ("PATH".getenv ? "").split(if(this.isWindows) { $; } { $: });
		var chosen = ["UV_TOOL_BIN_DIR", "PIPX_BIN_DIR", "XDG_BIN_HOME"].collect(_.getenv);
		var usual = [Platform.userHomeDir +/+ ".local" +/+ "bin", "/opt/homebrew/bin", "/usr/local/bin"];
		^(path ++ chosen ++ usual).reject { |folder| folder.size == 0 }
	}

	// An Array runs without a shell, except on Windows, where sclang joins it into a line for cmd.exe.
	*run { |arguments, onExit|
		if(this.isWindows) { arguments = arguments.collect(this.quoteForWindows(_)) };
		^arguments.unixCmd(onExit)
	}

	*quoteForWindows { |text|
		var backslashes = text.reverse.detectIndex(_ != $\\) ? text.size;
		if(text.any { |char| "\"%!\n\r".includes(char) }) {
			Error("GrainGraph: cmd.exe cannot pass on " ++ text ++ "; start the server in a terminal").throw
		};
		^"\"" ++ text ++ String.fill(backslashes, $\\) ++ "\""
	}

	*isWindows { ^thisProcess.platform.name == \windows }
}
