-- A small boot file that plays SuperDirt and graingraph from one clock.
:set -XOverloadedStrings
:set prompt ""

import Sound.Tidal.Context

-- Give the full path if your editor does not start Tidal in this folder.
:script graingraph.hs

tidal <- startStream defaultConfig [(superdirtTarget {oPort = 57120}, [superdirtShape]), (ggTarget, ggShapes)]

:{
let p = streamReplace tidal
    once = streamOnce tidal
    -- Voices sound on between events, so hush has to stop them too.
    hush = streamHush tidal >> once ggPanic
    setcps = once . cps
    mute = streamMute tidal
    unmute = streamUnmute tidal
    solo = streamSolo tidal
    unsolo = streamUnsolo tidal
    d1 = p 1 . (|< orbit 0)
    d2 = p 2 . (|< orbit 1)
    d3 = p 3 . (|< orbit 2)
    d4 = p 4 . (|< orbit 3)
    d5 = p 5 . (|< orbit 4)
    d6 = p 6 . (|< orbit 5)
    d7 = p 7 . (|< orbit 6)
    d8 = p 8 . (|< orbit 7)
:}

:set prompt "tidal> "
:set prompt-cont ""

default (Pattern String, Integer, Double)
