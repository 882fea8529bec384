// What a looper has besides the parameters and events of its generated class.
+ GrainGraphLooper {

	// A function may stand in place of the settings.
	export { |path, settings, action|
		if(settings.isFunction) { action = settings; settings = nil };
		server.prWrite(this.prAddress(\export), path, this.class.prWirePairs(settings), action);
	}
}
