<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<c74object name="graingraph.map" category="graingraph">
  <digest>Lays the grains of buffers out on a plane by their timbre, for an explorer to play</digest>
  <description>Lays the grains of buffers out on a plane by their timbre, for an explorer to play. Objects with the same name share one map, which stays in the server until it is freed. It follows its buffers when they load other files, and comes back after the server restarts. Attributes apply at the next <m>new</m>. Places are 0 to 1 on both axes. A command ends in <m>done</m> and its name, or in <m>fail</m>, its name, a code and a message.</description>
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
      <digest>bang when the map is ready or has changed</digest>
      <description>bang when the map is ready or has changed.</description>
    </outlet>
    <outlet id="1" type="anything">
      <digest>Progress of laying out, 0 to 1</digest>
      <description>Progress of laying out, 0 to 1.</description>
    </outlet>
    <outlet id="2" type="anything">
      <digest>Replies: info, points, nearest, done, fail</digest>
      <description>Replies: info, points, nearest, done, fail.</description>
    </outlet>
  </outletlist>
  <objarglist>
    <objarg name="name" optional="1" type="symbol">
      <digest>The name by which voices know it; sound unless given</digest>
      <description>The name by which voices know it; <m>sound</m> unless given.</description>
    </objarg>
    <objarg name="buffer" optional="1" type="symbol">
      <digest>The name of a graingraph.buffer to lay out</digest>
      <description>The name of a graingraph.buffer to lay out.</description>
    </objarg>
  </objarglist>
  <methodlist>
    <method name="add">
      <arglist>
        <arg name="buffer" optional="0" type="symbol" />
      </arglist>
      <digest>Adds a buffer's grains</digest>
      <description>Adds a buffer's grains. The other points stay.</description>
    </method>
    <method name="bang">
      <arglist />
      <digest>The same as info</digest>
      <description>The same as <m>info</m>.</description>
    </method>
    <method name="free">
      <arglist />
      <digest>Frees the map, and fades out and frees its voices</digest>
      <description>Frees the map, and fades out and frees its voices.</description>
    </method>
    <method name="info">
      <arglist />
      <digest>Gives info, a key and its value</digest>
      <description>Gives <m>info</m>, a key and its value, for each of <m>points buffers stress</m>, and the keys of <m>new</m>. They also come after each change.</description>
    </method>
    <method name="nearest">
      <arglist>
        <arg name="x" optional="0" type="float" />
        <arg name="y" optional="0" type="float" />
        <arg name="count" optional="1" type="int" />
      </arglist>
      <digest>Gives nearest and x, y, buffer and position for the nearest points, nearest first, in lists of up to 32000 values</digest>
      <description>Gives <m>nearest</m> and x, y, buffer and position for the nearest points, nearest first, in lists of up to 32000 values.</description>
    </method>
    <method name="new">
      <arglist>
        <arg name="buffer" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>Lays a buffer's grains out, as soon as the server has that buffer</digest>
      <description>Lays a buffer's grains out, as soon as the server has that buffer. Pairs after it set attributes. Without a buffer, or with the same one, it keeps those that were added.</description>
    </method>
    <method name="points">
      <arglist />
      <digest>Gives points and x, y, buffer and position, in the order of their indices, in lists of up to 32000 values</digest>
      <description>Gives <m>points</m> and x, y, buffer and position, in the order of their indices, in lists of up to 32000 values.</description>
    </method>
    <method name="remove">
      <arglist>
        <arg name="buffer" optional="0" type="symbol" />
      </arglist>
      <digest>Takes a buffer's grains out</digest>
      <description>Takes a buffer's grains out.</description>
    </method>
  </methodlist>
  <attributelist>
    <attribute name="grain" get="0" set="1" size="1" type="float">
      <digest>Length of a grain; at onsets, its most</digest>
      <description>Length of a grain; at onsets, its most. 0.01 to 10 s. Default: 0.2.</description>
    </attribute>
    <attribute name="grain_hop" get="0" set="1" size="1" type="float">
      <digest>Step between fixed grains</digest>
      <description>Step between fixed grains. 0.005 to 60 s. Default: 0.1.</description>
    </attribute>
    <attribute name="segment" get="0" set="1" size="1" type="symbol">
      <digest>Cut grains at fixed steps, or at onsets</digest>
      <description>Cut grains at fixed steps, or at onsets. One of: fixed, onsets. Default: fixed.</description>
    </attribute>
    <attribute name="features" get="0" set="1" size="1" type="symbol">
      <digest>Compare grains by timbre, or by pitch class</digest>
      <description>Compare grains by timbre, or by pitch class. One of: mfcc, chroma. Default: mfcc.</description>
    </attribute>
    <attribute name="scale" get="0" set="1" size="1" type="float">
      <digest>Factor that scales the distances for Chalmers' layout; 0 chooses it from the grains</digest>
      <description>Factor that scales the distances for Chalmers' layout; 0 chooses it from the grains. 0 to 1000. Default: 0.</description>
    </attribute>
    <attribute name="silence" get="0" set="1" size="1" type="float">
      <digest>Grains below this level are left out</digest>
      <description>Grains below this level are left out. -120 to 0 dB. Default: -60.</description>
    </attribute>
    <attribute name="layout" get="0" set="1" size="1" type="symbol">
      <digest>Keep each grain among its nearest, or keep all distances as in the thesis</digest>
      <description>Keep each grain among its nearest, or keep all distances as in the thesis. One of: neighbours, chalmers. Default: neighbours.</description>
    </attribute>
    <attribute name="seed" get="0" set="1" size="1" type="int">
      <digest>The same seed gives the same map</digest>
      <description>The same seed gives the same map. 0 to 2147483647. Default: 0.</description>
    </attribute>
  </attributelist>
  <seealsolist>
    <seealso name="graingraph.server" />
    <seealso name="graingraph.buffer" />
    <seealso name="graingraph.corpus" />
    <seealso name="graingraph.looper" />
    <seealso name="graingraph.granulator" />
    <seealso name="graingraph.montage" />
    <seealso name="graingraph.jukebox" />
    <seealso name="graingraph.explorer" />
    <seealso name="graingraph.tour" />
  </seealsolist>
</c74object>
