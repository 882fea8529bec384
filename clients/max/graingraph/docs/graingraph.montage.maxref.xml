<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<c74object name="graingraph.montage" category="graingraph">
  <digest>Plays stretches of the recording, and jumps between moments that sound alike</digest>
  <description>Plays stretches of the recording, and jumps between moments that sound alike. It starts as soon as the server has its source, and keeps what it is sent until then. The sound leaves by the server's output. Positions are 0 to 1 of the recording, or of a tour's route. A second number after a continuous parameter is the seconds in which to glide there, as in <m>gain 0 4</m>. To be part of a scene, the voice needs a <m>name</m>. A command ends in <m>done</m> and its name, or in <m>fail</m>, its name, a code and a message.</description>
  <metadatalist>
    <metadata name="tag">graingraph</metadata>
  </metadatalist>
  <inletlist>
    <inlet id="0" type="anything">
      <digest>Messages</digest>
      <description>Messages.</description>
    </inlet>
  </inletlist>
  <outletlist>
    <outlet id="0" type="anything">
      <digest>Where the voice is playing, 20 times a second: position</digest>
      <description>Where the voice is playing, 20 times a second: position.</description>
    </outlet>
    <outlet id="1" type="anything">
      <digest>The voice has jumped between two positions: from, to</digest>
      <description>The voice has jumped between two positions: from, to.</description>
    </outlet>
    <outlet id="2" type="anything">
      <digest>Parameters, done, fail and any other events</digest>
      <description>Parameters, done, fail and any other events.</description>
    </outlet>
  </outletlist>
  <objarglist>
    <objarg name="source" optional="1" type="symbol">
      <digest>The name of a graingraph.buffer; sound unless given</digest>
      <description>The name of a graingraph.buffer; <m>sound</m> unless given.</description>
    </objarg>
  </objarglist>
  <methodlist>
    <method name="bang">
      <arglist />
      <digest>The same as get</digest>
      <description>The same as <m>get</m>.</description>
    </method>
    <method name="free">
      <arglist />
      <digest>Fades the voice out and removes it from the server, as deleting the object does</digest>
      <description>Fades the voice out and removes it from the server, as deleting the object does.</description>
    </method>
    <method name="get">
      <arglist>
        <arg name="parameter" optional="1" type="symbol" />
      </arglist>
      <digest>Gives a parameter's name and value at the right outlet, or those of all</digest>
      <description>Gives a parameter's name and value at the right outlet, or those of all.</description>
    </method>
    <method name="int">
      <arglist>
        <arg name="play" optional="0" type="int" />
      </arglist>
      <digest>The same as play: 1 sounds, 0 stops</digest>
      <description>The same as <m>play</m>: 1 sounds, 0 stops.</description>
    </method>
    <method name="new">
      <arglist />
      <digest>Starts the voice again after free or a failure, with the parameters that it had</digest>
      <description>Starts the voice again after <m>free</m> or a failure, with the parameters that it had.</description>
    </method>
    <method name="seek">
      <arglist>
        <arg name="position" optional="0" type="float" />
      </arglist>
      <digest>Goes to a position, 0–1</digest>
      <description>Goes to a position, 0–1.</description>
    </method>
    <method name="set">
      <arglist>
        <arg name="settings" optional="0" type="list" />
      </arglist>
      <digest>Sets pairs of a parameter and its value at once</digest>
      <description>Sets pairs of a parameter and its value at once. With <m>glide</m> and seconds among them, the continuous ones take that long. With one word it is the same as <m>source</m>.</description>
    </method>
  </methodlist>
  <attributelist>
    <attribute name="start" get="0" set="1" size="1" type="float">
      <digest>Where to begin; a change goes there</digest>
      <description>Where to begin; a change goes there. 0 to 1. Default: 0.</description>
    </attribute>
    <attribute name="threshold" get="0" set="1" size="1" type="float">
      <digest>Largest distance across a link</digest>
      <description>Largest distance across a link. 0 to 1. Default: 0.25.</description>
    </attribute>
    <attribute name="level_tolerance" get="0" set="1" size="1" type="float">
      <digest>Largest change of level across a link</digest>
      <description>Largest change of level across a link. 0 to 120 dB. Default: 9.</description>
    </attribute>
    <attribute name="min_duration" get="0" set="1" size="1" type="float">
      <digest>Shortest time between jumps</digest>
      <description>Shortest time between jumps. 0 to 7200 s. Default: 0.25.</description>
    </attribute>
    <attribute name="min_distance" get="0" set="1" size="1" type="float">
      <digest>Shortest jump</digest>
      <description>Shortest jump. 0 to 7200 s. Default: 0.25.</description>
    </attribute>
    <attribute name="forgetfulness" get="0" set="1" size="1" type="float">
      <digest>Time before a link can be taken again</digest>
      <description>Time before a link can be taken again. 0 to 60 s. Default: 2.</description>
    </attribute>
    <attribute name="randomness" get="0" set="1" size="1" type="float">
      <digest>Share of the allowed links, nearest first, to choose from; 0 always takes the nearest</digest>
      <description>Share of the allowed links, nearest first, to choose from; 0 always takes the nearest. 0 to 1. Default: 1.</description>
    </attribute>
    <attribute name="roam" get="0" set="1" size="1" type="int">
      <digest>Keep visiting the whole recording; 0 is the paper's free walk</digest>
      <description>Keep visiting the whole recording; 0 is the paper's free walk. 0 or 1. Default: 1.</description>
    </attribute>
    <attribute name="align" get="0" set="1" size="1" type="int">
      <digest>Land on the sample that matches best; 0 keeps to the frames' grid</digest>
      <description>Land on the sample that matches best; 0 keeps to the frames' grid. 0 or 1. Default: 1.</description>
    </attribute>
    <attribute name="play" get="0" set="1" size="1" type="int">
      <digest>Sound, or fade out and hold the place</digest>
      <description>Sound, or fade out and hold the place. 0 or 1. Default: 1.</description>
    </attribute>
    <attribute name="gain" get="0" set="1" size="1" type="float">
      <digest>Linear; at 1 and centre pan each channel has the source's level</digest>
      <description>Linear; at 1 and centre pan each channel has the source's level. 0 to 4. Default: 0.5.</description>
    </attribute>
    <attribute name="pan" get="0" set="1" size="1" type="float">
      <digest>From left to right; turns the far side down</digest>
      <description>From left to right; turns the far side down. -1 to 1. Default: 0.</description>
    </attribute>
    <attribute name="out" get="0" set="1" size="1" type="int">
      <digest>First output channel</digest>
      <description>First output channel. 0 to 63. Default: 0.</description>
    </attribute>
    <attribute name="rate" get="0" set="1" size="1" type="float">
      <digest>Speed and pitch, as on tape</digest>
      <description>Speed and pitch, as on tape. 0.125 to 4. Default: 1.</description>
    </attribute>
    <attribute name="fade" get="0" set="1" size="1" type="float">
      <digest>Time to start, stop, be freed or change source</digest>
      <description>Time to start, stop, be freed or change source. 0.002 to 60 s. Default: 0.02.</description>
    </attribute>
    <attribute name="seed" get="0" set="1" size="1" type="int">
      <digest>Seed of the random choices; -1 takes it from the voice's name</digest>
      <description>Seed of the random choices; -1 takes it from the voice's name. -1 to 2147483647. Default: -1.</description>
    </attribute>
    <attribute name="source" get="0" set="1" size="1" type="symbol">
      <digest>The buffer, map or corpus to play; a change crossfades</digest>
      <description>The buffer, map or corpus to play; a change crossfades.</description>
    </attribute>
    <attribute name="name" get="0" set="1" size="1" type="symbol">
      <digest>The name by which other clients know the voice; a unique one unless given</digest>
      <description>The name by which other clients know the voice; a unique one unless given.</description>
    </attribute>
  </attributelist>
  <seealsolist>
    <seealso name="graingraph.server" />
    <seealso name="graingraph.buffer" />
    <seealso name="graingraph.map" />
    <seealso name="graingraph.corpus" />
    <seealso name="graingraph.looper" />
    <seealso name="graingraph.granulator" />
    <seealso name="graingraph.jukebox" />
    <seealso name="graingraph.explorer" />
    <seealso name="graingraph.tour" />
  </seealsolist>
</c74object>
