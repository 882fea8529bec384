<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<c74object name="graingraph.explorer" category="graingraph">
  <digest>Plays the grains around a point of a timbre map, under fingers, or in a drawn region</digest>
  <description>Plays the grains around a point of a timbre map, under fingers, or in a drawn region. It starts as soon as the server has its source, and keeps what it is sent until then. The sound leaves by the server's output. Positions are 0 to 1 of the recording, or of a tour's route. A second number after a continuous parameter is the seconds in which to glide there, as in <m>gain 0 4</m>. To be part of a scene, the voice needs a <m>name</m>. A command ends in <m>done</m> and its name, or in <m>fail</m>, its name, a code and a message.</description>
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
      <digest>The point that has begun to play, up to 100 times a second a finger: index</digest>
      <description>The point that has begun to play, up to 100 times a second a finger: index.</description>
    </outlet>
    <outlet id="2" type="anything">
      <digest>Parameters, done, fail and any other events</digest>
      <description>Parameters, done, fail and any other events.</description>
    </outlet>
  </outletlist>
  <objarglist>
    <objarg name="source" optional="1" type="symbol">
      <digest>The name of a graingraph.map; sound unless given</digest>
      <description>The name of a graingraph.map; <m>sound</m> unless given.</description>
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
    <method name="query">
      <arglist>
        <arg name="x" optional="0" type="float" />
        <arg name="y" optional="0" type="float" />
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>Sets x and y together</digest>
      <description>Sets <m>x</m> and <m>y</m> together.</description>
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
    <method name="touch">
      <arglist>
        <arg name="id" optional="0" type="int" />
        <arg name="x" optional="0" type="float" />
        <arg name="y" optional="0" type="float" />
        <arg name="pressure" optional="0" type="float" />
      </arglist>
      <digest>Puts one of up to ten fingers on an explorer's map</digest>
      <description>Puts one of up to ten fingers on an explorer's map. Pressure is loudness, and 0 lifts the finger.</description>
    </method>
    <method name="trigger">
      <arglist>
        <arg name="seconds" optional="1" type="float" />
      </arglist>
      <digest>An explorer plays one sound under its ADSR, released after 1 s unless given</digest>
      <description>An explorer plays one sound under its ADSR, released after 1 s unless given.</description>
    </method>
  </methodlist>
  <attributelist>
    <attribute name="x" get="0" set="1" size="1" type="float">
      <digest>Where on the map to play</digest>
      <description>Where on the map to play. 0 to 1. Default: 0.5.</description>
    </attribute>
    <attribute name="y" get="0" set="1" size="1" type="float">
      <digest>Where on the map to play</digest>
      <description>Where on the map to play. 0 to 1. Default: 0.5.</description>
    </attribute>
    <attribute name="radius" get="0" set="1" size="1" type="float">
      <digest>Play any grain this near; 0 plays the nearest</digest>
      <description>Play any grain this near; 0 plays the nearest. 0 to 1.5. Default: 0.</description>
    </attribute>
    <attribute name="region" get="0" set="1" size="256" type="list">
      <digest>Play any grain within these corners, x y x y…; none turns it off</digest>
      <description>Play any grain within these corners, x y x y…; none turns it off. At least three pairs, each 0 to 1; a lone 0 is none.</description>
    </attribute>
    <attribute name="density" get="0" set="1" size="1" type="float">
      <digest>Grains a second</digest>
      <description>Grains a second. 0.1 to 20000 Hz. Default: 20.</description>
    </attribute>
    <attribute name="jitter" get="0" set="1" size="1" type="float">
      <digest>How much the time between grains varies</digest>
      <description>How much the time between grains varies. 0 to 1. Default: 0.</description>
    </attribute>
    <attribute name="grain_duration" get="0" set="1" size="1" type="float">
      <digest>Length of a grain; 0 is its length on the map</digest>
      <description>Length of a grain; 0 is its length on the map. 0 to 4 s. Default: 0.</description>
    </attribute>
    <attribute name="envelope" get="0" set="1" size="1" type="symbol">
      <digest>Shape of a grain</digest>
      <description>Shape of a grain. One of: sine, triangle, percussive. Default: sine.</description>
    </attribute>
    <attribute name="attack" get="0" set="1" size="1" type="float">
      <digest>Of a triggered sound</digest>
      <description>Of a triggered sound. 0.001 to 60 s. Default: 0.01.</description>
    </attribute>
    <attribute name="decay" get="0" set="1" size="1" type="float">
      <digest>Of a triggered sound</digest>
      <description>Of a triggered sound. 0.001 to 60 s. Default: 0.1.</description>
    </attribute>
    <attribute name="sustain" get="0" set="1" size="1" type="float">
      <digest>Level of a triggered sound after its decay</digest>
      <description>Level of a triggered sound after its decay. 0 to 1. Default: 0.7.</description>
    </attribute>
    <attribute name="release" get="0" set="1" size="1" type="float">
      <digest>Of a triggered sound</digest>
      <description>Of a triggered sound. 0.002 to 60 s. Default: 0.3.</description>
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
    <seealso name="graingraph.montage" />
    <seealso name="graingraph.jukebox" />
    <seealso name="graingraph.tour" />
  </seealsolist>
</c74object>
