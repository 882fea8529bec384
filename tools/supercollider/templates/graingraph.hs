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
    ggVoiceKeys :: [String]
    ggVoiceKeys =
      [ "seek"
$parameters
      ]
    ggShapes =
      [ ggShape "/buffer/{gg_buffer}/load" ["path"]
      , ggShape "/voice/{gg_voice}/new" ["kind", "from"]
      ] ++
      [ ggShape ("/voice/{gg_voice}/" ++ key) [key] | key <- ggVoiceKeys ] ++
      [ ggShape "/voice/{gg_voice}/free" ["free"]
      , ggShape "/buffer/{gg_buffer}/free" ["free"]
      , ggShape "/server/panic" ["panic"]
      ]
:}

:{
let gg = pS "gg_voice"
    -- The path is a plain String: mini-notation would read its slashes.
    ggLoad :: Pattern String -> String -> ControlPattern
    ggLoad name file = pS "gg_buffer" name # pS "gg_path" (pure file)
    ggUnload name = pS "gg_buffer" name # pI "gg_free" 1
    ggNew :: Pattern String -> Pattern String -> Pattern String -> ControlPattern
    ggNew kind name from = gg name # pS "gg_kind" kind |+| pS "gg_from" from
    ggFree name = gg name # pI "gg_free" 1
    ggPanic = pI "gg_panic" 1
    ggSeek = pF "gg_seek"
$voices
$controls
:}
