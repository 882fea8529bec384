// A folder of sounds, sorted into clusters, with a route through them.
GrainGraphCorpus : GrainGraphSource {

	*noun { ^\corpus }

	*load { |name, folder, settings, action, server| ^this.new(name, server).load(folder, settings, action) }

	load { |folder, settings, action|
		if(folder.isNil) { Error("GrainGraphCorpus: load needs a name and then a folder").throw };
		this.prPrepare(\load, [this.prPath(folder)], settings, action);
	}

	// A function after the pairs is the action.
	set { |... pairs|
		var action = if(pairs.size.odd and: { pairs.last.isFunction }) { pairs.pop };
		this.prPrepare(\set, [], pairs, action);
	}

	export { |path, action| server.prWrite(this.prAddress(\export), path, nil, action) }

	folder { ^this.prFact(\folder) !? _.asString }
	numSounds { ^this.prFact(\sounds) }
	numClusters { ^this.prFact(\clusters) }
	threshold { ^this.prFact(\threshold) }
	threshold_ { |value| this.set(\threshold, value) }

	sounds { |action| this.prShaped(\sounds, _.collect(_.asString), action) }
	skipped { |action| this.prShaped(\skipped, { |values| values.collect(_.asString).clump(2) }, action) }

	// The server lists cluster and sound, cluster by cluster.
	clusters { |action|
		this.prShaped(\clusters, { |values|
			values.clump(2).separate { |a, b| a[0] != b[0] }.collect { |rows| rows.collect(_.last) }
		}, action)
	}

	path { |action| this.prList(\path, nil, action) }
	tree { |action| this.prTable(\tree, nil, 3, action) }
	histogram { |action| this.prTable(\histogram, nil, 3, action) }
	points { |action| this.prTable(\points, nil, 3, action) }
	centres { |action| this.prTable(\centres, nil, 2, action) }

	// The server takes several names, or weights, as one text with commas.
	*prWireSetting { |value|
		if(value.isKindOf(Dictionary)) { value = value.asSortedArray.collect(_.join(":")) };
		^if(value.isArray and: { value.isString.not }) { value.join(",") } { value }
	}

	prShaped { |verb, shape, action|
		this.prList(verb, nil, { |values| GrainGraphObject.prDeliver(shape.(values), action) })
	}
}
