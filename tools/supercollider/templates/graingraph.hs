-- graingraph for Tidal: a target, its shapes, and controls. Load it with `:script`, as BootTidal.hs does.
-- $notice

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
      [ $continuous ]
    ggVoiceKeys =
      [ "seek"
$parameters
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
$voices
$controls
:}
