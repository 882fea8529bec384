-- graingraph for Tidal: a target, its shapes, and controls. Load it with `:script`, as BootTidal.hs does.
-- Built from the server's tables by `python -m tools supercollider`.

:{
let ggTarget = superdirtTarget
      { oName = "graingraph", oAddress = "127.0.0.1", oPort = 57140, oLatency = 0.2
      , oSchedule = Pre BundleStamp, oWindow = Nothing, oHandshake = False, oBusPort = Nothing
      }
    -- A shape is sent only for events that have all of its keys, so SuperDirt's patterns pass by.
    ggShape :: String -> [String] -> OSC
    ggShape address keys = OSC address (ArgList [("gg_" ++ key, Nothing) | key <- keys])
    -- This one ends with the seconds of ggGlide, which are 0 for an event without it.
    ggTimedShape :: String -> [String] -> OSC
    ggTimedShape address keys =
      OSC address (ArgList ([("gg_" ++ key, Nothing) | key <- keys] ++ [("gg_glide", Just (VF 0))]))
    ggVoiceShape :: String -> OSC
    ggVoiceShape key =
      (if key `elem` ggContinuousKeys then ggTimedShape else ggShape) ("/voice/{gg_voice}/" ++ key) [key]
    ggContinuousKeys, ggVoiceKeys :: [String]
    ggContinuousKeys =
      [ "start", "end", "threshold", "level_tolerance", "min_duration", "gain", "pan", "rate", "fade", "randomness", "forgetfulness", "min_distance", "x", "y", "radius", "density", "jitter", "grain_duration", "attack", "decay", "sustain", "release", "dwell", "overlap", "sound_duration" ]
    ggVoiceKeys =
      [ "seek"
      , "start"
      , "end"
      , "threshold"
      , "level_tolerance"
      , "quantize"
      , "min_duration"
      , "section"
      , "detail"
      , "align"
      , "play"
      , "gain"
      , "pan"
      , "out"
      , "rate"
      , "fade"
      , "seed"
      , "source"
      , "randomness"
      , "forgetfulness"
      , "phase"
      , "clusters"
      , "steady"
      , "min_distance"
      , "roam"
      , "x"
      , "y"
      , "radius"
      , "region"
      , "density"
      , "jitter"
      , "grain_duration"
      , "envelope"
      , "attack"
      , "decay"
      , "sustain"
      , "release"
      , "route"
      , "cluster"
      , "dwell"
      , "overlap"
      , "sound_duration"
      ]
    ggShapes =
      [ ggTimedShape "/server/restore" ["restore"]
      , ggShape "/buffer/{gg_buffer}/load" ["path"]
      , ggShape "/buffer/{gg_buffer}/record" ["record"]
      , ggShape "/corpus/{gg_corpus}/load" ["folder"]
      , ggShape "/corpus/{gg_corpus}/set" ["corpus_key", "corpus_value"]
      , ggShape "/map/{gg_map}/new" ["map_new"]
      , ggShape "/map/{gg_map}/add" ["map_add"]
      , ggShape "/map/{gg_map}/remove" ["map_remove"]
      , ggShape "/voice/{gg_voice}/new" ["kind", "from"]
      ] ++
      [ ggVoiceShape key | key <- ggVoiceKeys ] ++
      [ ggShape "/voice/{gg_voice}/touch" ["finger", "finger_x", "finger_y", "pressure"]
      , ggShape "/voice/{gg_voice}/trigger" ["trigger"]
      , ggTimedShape "/server/gain" ["master"]
      , ggShape "/buffer/{gg_buffer}/write" ["write"]
      , ggShape "/voice/{gg_voice}/export" ["export"]
      , ggShape "/corpus/{gg_corpus}/export" ["corpus_export"]
      , ggShape "/server/save" ["save"]
      , ggShape "/voice/{gg_voice}/free" ["free"]
      , ggShape "/corpus/{gg_corpus}/free" ["free"]
      , ggShape "/map/{gg_map}/free" ["free"]
      , ggShape "/buffer/{gg_buffer}/free" ["free"]
      , ggShape "/server/panic" ["panic"]
      ]
:}

:{
let gg = pS "gg_voice"
    -- A path is a plain String: mini-notation would read its slashes.
    ggLoad, ggWrite, ggExport, ggCorpus, ggCorpusExport :: Pattern String -> String -> ControlPattern
    ggLoad name file = pS "gg_buffer" name # pS "gg_path" (pure file)
    ggWrite name file = pS "gg_buffer" name # pS "gg_write" (pure file)
    ggExport name file = gg name # pS "gg_export" (pure file)
    ggCorpus name folder = pS "gg_corpus" name # pS "gg_folder" (pure folder)
    ggCorpusExport name file = pS "gg_corpus" name # pS "gg_corpus_export" (pure file)
    ggSave, ggRestore :: String -> ControlPattern
    ggSave file = pS "gg_save" (pure file)
    ggRestore file = pS "gg_restore" (pure file)
    ggRecord :: Pattern String -> Pattern Double -> ControlPattern
    ggRecord name seconds = pS "gg_buffer" name |+| pF "gg_record" seconds
    -- The value is text, which the server reads as a number where the key needs one.
    ggCorpusSet :: Pattern String -> Pattern String -> Pattern String -> ControlPattern
    ggCorpusSet name key setting = pS "gg_corpus" name |+| pS "gg_corpus_key" key |+| pS "gg_corpus_value" setting
    ggCorpusFree name = pS "gg_corpus" name # pI "gg_free" 1
    ggUnload name = pS "gg_buffer" name # pI "gg_free" 1
    ggMap, ggMapAdd, ggMapRemove :: Pattern String -> Pattern String -> ControlPattern
    ggMap name buffer = pS "gg_map" name |+| pS "gg_map_new" buffer
    ggMapAdd name buffer = pS "gg_map" name |+| pS "gg_map_add" buffer
    ggMapRemove name buffer = pS "gg_map" name |+| pS "gg_map_remove" buffer
    ggMapFree name = pS "gg_map" name # pI "gg_free" 1
    ggNew :: Pattern String -> Pattern String -> Pattern String -> ControlPattern
    ggNew kind name from = gg name # pS "gg_kind" kind |+| pS "gg_from" from
    ggFree name = gg name # pI "gg_free" 1
    ggPanic = pI "gg_panic" 1
    ggMaster = pF "gg_master"
    ggGlide = pF "gg_glide"
    ggSeek = pF "gg_seek"
    ggTrigger = pF "gg_trigger"
    ggTouch :: Pattern String -> Pattern Double -> Pattern Double -> Pattern Double -> ControlPattern
    ggTouch finger x y pressure =
      pS "gg_finger" finger |+| pF "gg_finger_x" x |+| pF "gg_finger_y" y |+| pF "gg_pressure" pressure
    -- A control holds one value, so corners travel as text.
    ggCorners :: [(Double, Double)] -> Pattern String
    ggCorners corners = pure (unwords [show number | (x, y) <- corners, number <- [x, y]])
    ggLooper = ggNew "looper"
    ggGranulator = ggNew "granulator"
    ggMontage = ggNew "montage"
    ggJukebox = ggNew "jukebox"
    ggExplorer = ggNew "explorer"
    ggTour = ggNew "tour"
    ggStart = pF "gg_start"
    ggEnd = pF "gg_end"
    ggThreshold = pF "gg_threshold"
    ggLevelTolerance = pF "gg_level_tolerance"
    ggQuantize = pF "gg_quantize"
    ggMinDuration = pF "gg_min_duration"
    ggSection = pF "gg_section"
    ggDetail = pF "gg_detail"
    ggAlign = pF "gg_align"
    ggPlay = pF "gg_play"
    ggGain = pF "gg_gain"
    ggPan = pF "gg_pan"
    ggOut = pF "gg_out"
    ggRate = pF "gg_rate"
    ggFade = pF "gg_fade"
    ggSeed = pF "gg_seed"
    ggSource = pS "gg_source"
    ggRandomness = pF "gg_randomness"
    ggForgetfulness = pF "gg_forgetfulness"
    ggPhase = pF "gg_phase"
    ggClusters = pF "gg_clusters"
    ggSteady = pF "gg_steady"
    ggMinDistance = pF "gg_min_distance"
    ggRoam = pF "gg_roam"
    ggX = pF "gg_x"
    ggY = pF "gg_y"
    ggRadius = pF "gg_radius"
    ggRegion = pS "gg_region" . ggCorners
    ggDensity = pF "gg_density"
    ggJitter = pF "gg_jitter"
    ggGrainDuration = pF "gg_grain_duration"
    ggEnvelope = pS "gg_envelope"
    ggAttack = pF "gg_attack"
    ggDecay = pF "gg_decay"
    ggSustain = pF "gg_sustain"
    ggRelease = pF "gg_release"
    ggRoute = pS "gg_route"
    ggCluster = pF "gg_cluster"
    ggDwell = pF "gg_dwell"
    ggOverlap = pF "gg_overlap"
    ggSoundDuration = pF "gg_sound_duration"
:}
