# Run `graingraph serve`, run graingraph.rb once, and then this. Change it and run it again as it plays.
# To end: press Stop, and run gg_hush.

gg_load :amen, :loop_amen_full   # or a path: "~/sounds/rain.wav"

gg_looper :beat, :amen, quantize: true, gain: 0.7
gg_granulator :haze, :amen, rate: 0.5, gain: 0.2
gg_montage :cuts, :amen, min_duration: 0.2, gain: 0.3, pan: 0.6
gg_jukebox :song, :amen, randomness: 0.5, gain: 0.2, pan: -0.6

live_loop :regions do
  gg_set :beat, query: [[0, 0.25], [0.25, 0.5], [0.5, 1]].tick
  gg_set :haze, start: rrand(0, 1), pan: rrand(-1, 1), glide: 4
  gg_seek :cuts, 0
  sleep 4
end

# In a whole song, this stays in section A, then in B, and then roams.
live_loop :form do
  gg_set :song, section: [:A, :B, -1].tick
  sleep 32
end

# The grains, laid out by timbre. With play: false, an explorer sounds only when triggered or touched.
gg_map :timbres, :amen, grain: 0.1, grain_hop: 0.05
gg_explorer :hits, :timbres, play: false, radius: 0.1, release: 0.1, gain: 0.2

live_loop :timbres do
  gg_set :hits, x: rrand(0, 1), y: [0.25, 0.75].tick
  gg_trigger :hits, 0.1
  sleep 0.5
end

# A folder of yours, sorted into clusters, and a tour through them.
gg_corpus :found, "~/sounds"
gg_tour :walk, :found, dwell: 2, gain: 0.1

# The server's events arrive as cues: ring a bell at each jump.
gg_listen

live_loop :bells do
  from, to = sync "/osc*/voice/cuts/jump"
  use_real_time
  synth :pretty_bell, note: 72 + (to * 12).round, amp: 0.2
end
