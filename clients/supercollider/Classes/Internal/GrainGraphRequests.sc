// Commands that wait for their `/done` or `/fail`. Those to one address are answered in order.
GrainGraphRequests {
	var waiting;

	*new { ^super.newCopyArgs(List.new) }

	// `onDone` gets what `/done` adds, and the values of a list if all of its pages came.
	add { |address, onDone, onFailure, isScheduled, isList = false|
		waiting.add((
			address: address, onDone: onDone, onFailure: onFailure, isScheduled: isScheduled,
			pages: if(isList) { IdentityDictionary.new }, received: 0
		));
	}

	// The pages of a second list may come among those of the first, so each goes to the oldest that lacks it.
	addPage { |address, args|
		var request = waiting.detect { |each|
			each[\address] == address and: { each[\pages].notNil } and: { each[\received] != each[\total] }
			and: { each[\pages].includesKey(args[0]).not }
		};
		request !? {
			request[\pages][args[0]] = args;
			request[\received] = request[\received] + args.size - 2;
			request[\total] = args[1];
		};
	}

	finish { |address, extra|
		this.take(address) !? { |request| request[\onDone].value(extra, request[\pages] !? this.join(_)) }
	}

	fail { |address| this.take(address) !? { |request| request[\onFailure].value } }

	abandon { this.abandonIf(true) }
	abandonScheduled { this.abandonIf { |request| request[\isScheduled] } }

	abandonIf { |test|
		var dropped = waiting.select { |request| test.value(request) };
		waiting = waiting.reject { |request| test.value(request) }.asList;
		dropped.do { |request| request[\onFailure].value };
	}

	oldest { |address| ^waiting.detect { |request| request[\address] == address } }
	take { |address| ^this.oldest(address) !? waiting.remove(_) }

	// A page is `offset total values…`.
	join { |pages|
		var values = pages.keys.asArray.sort.collect { |offset| pages[offset].drop(2) }.flatten;
		^if(pages.notEmpty and: { values.size == pages[0].asArray[1] }) { values }
	}
}
