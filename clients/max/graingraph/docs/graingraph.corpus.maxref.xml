<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<c74object name="graingraph.corpus" category="graingraph">
  <digest>Sorts a folder of sounds into clusters and finds a route through them, for a tour to play</digest>
  <description>Sorts a folder of sounds into clusters and finds a route through them, for a tour to play. Objects with the same name share one corpus, which stays in the server until it is freed. A change of an attribute clusters it again, while its tours play on. Put quotes around a value with commas. Sounds and clusters are numbered from 0. A command ends in <m>done</m> and its name, or in <m>fail</m>, its name, a code and a message.</description>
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
      <digest>bang when the corpus is ready or has changed</digest>
      <description>bang when the corpus is ready or has changed.</description>
    </outlet>
    <outlet id="1" type="anything">
      <digest>Progress of loading, 0 to 1</digest>
      <description>Progress of loading, 0 to 1.</description>
    </outlet>
    <outlet id="2" type="anything">
      <digest>Replies: info, lists, done, fail</digest>
      <description>Replies: info, lists, done, fail.</description>
    </outlet>
  </outletlist>
  <objarglist>
    <objarg name="name" optional="1" type="symbol">
      <digest>The name by which voices know it; sound unless given</digest>
      <description>The name by which voices know it; <m>sound</m> unless given.</description>
    </objarg>
    <objarg name="folder" optional="1" type="symbol">
      <digest>A folder to load</digest>
      <description>A folder to load.</description>
    </objarg>
  </objarglist>
  <methodlist>
    <method name="bang">
      <arglist />
      <digest>The same as info</digest>
      <description>The same as <m>info</m>.</description>
    </method>
    <method name="centres">
      <arglist />
      <digest>Gives centres and x and y for each cluster, among those points, in lists of up to 32000 values</digest>
      <description>Gives <m>centres</m> and x and y for each cluster, among those points, in lists of up to 32000 values.</description>
    </method>
    <method name="clusters">
      <arglist />
      <digest>Gives clusters and cluster and sound; a sound may be in several, in lists of up to 32000 values</digest>
      <description>Gives <m>clusters</m> and cluster and sound; a sound may be in several, in lists of up to 32000 values.</description>
    </method>
    <method name="export">
      <arglist>
        <arg name="path" optional="1" type="symbol" />
      </arglist>
      <digest>Writes the networks to a .gexf, .graphml or .json file</digest>
      <description>Writes the networks to a .gexf, .graphml or .json file. <m>done</m> adds its path. Without a path it opens a dialog.</description>
    </method>
    <method name="free">
      <arglist />
      <digest>Frees the corpus, and fades out and frees its voices</digest>
      <description>Frees the corpus, and fades out and frees its voices.</description>
    </method>
    <method name="histogram">
      <arglist />
      <digest>Gives histogram and low, high and count: the distances between all sounds, in lists of up to 32000 values</digest>
      <description>Gives <m>histogram</m> and low, high and count: the distances between all sounds, in lists of up to 32000 values.</description>
    </method>
    <method name="info">
      <arglist />
      <digest>Gives info, a key and its value</digest>
      <description>Gives <m>info</m>, a key and its value, for each of <m>folder sounds clusters skipped duration samplerate channels</m>, the keys of <m>load</m> with the <m>threshold</m> in use, and whether that is <m>automatic</m>. They also come after each change.</description>
    </method>
    <method name="load">
      <arglist>
        <arg name="folder" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>Analyses and clusters the sounds under a folder</digest>
      <description>Analyses and clusters the sounds under a folder. Without one it opens a dialog. Pairs after it set attributes.</description>
    </method>
    <method name="path">
      <arglist />
      <digest>Gives path and the clusters, in the order of the shortest path, in lists of up to 32000 values</digest>
      <description>Gives <m>path</m> and the clusters, in the order of the shortest path, in lists of up to 32000 values.</description>
    </method>
    <method name="points">
      <arglist />
      <digest>Gives points and x, y and nearest cluster for each sound, to draw it, in lists of up to 32000 values</digest>
      <description>Gives <m>points</m> and x, y and nearest cluster for each sound, to draw it, in lists of up to 32000 values.</description>
    </method>
    <method name="read">
      <arglist>
        <arg name="folder" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>The same as load</digest>
      <description>The same as <m>load</m>.</description>
    </method>
    <method name="reload">
      <arglist />
      <digest>Loads the same folder again, and analyses the files that are new or changed</digest>
      <description>Loads the same folder again, and analyses the files that are new or changed.</description>
    </method>
    <method name="replace">
      <arglist>
        <arg name="folder" optional="1" type="symbol" />
        <arg name="settings" optional="1" type="list" />
      </arglist>
      <digest>The same as load</digest>
      <description>The same as <m>load</m>.</description>
    </method>
    <method name="set">
      <arglist>
        <arg name="settings" optional="0" type="list" />
      </arglist>
      <digest>Sets several attributes, and clusters again once</digest>
      <description>Sets several attributes, and clusters again once.</description>
    </method>
    <method name="skipped">
      <arglist />
      <digest>Gives skipped and path and reason, for the files that were left out, in lists of up to 32000 values</digest>
      <description>Gives <m>skipped</m> and path and reason, for the files that were left out, in lists of up to 32000 values.</description>
    </method>
    <method name="sounds">
      <arglist />
      <digest>Gives sounds and the sounds' paths, in the order of their indices, in lists of up to 32000 values</digest>
      <description>Gives <m>sounds</m> and the sounds' paths, in the order of their indices, in lists of up to 32000 values.</description>
    </method>
    <method name="tree">
      <arglist />
      <digest>Gives tree and cluster, cluster and distance: the edges of the minimum spanning tree, in lists of up to 32000 values</digest>
      <description>Gives <m>tree</m> and cluster, cluster and distance: the edges of the minimum spanning tree, in lists of up to 32000 values.</description>
    </method>
  </methodlist>
  <attributelist>
    <attribute name="features" get="0" set="1" size="1" type="symbol">
      <digest>Descriptors or their families to compare, with commas</digest>
      <description>Descriptors or their families to compare, with commas. Default: all.</description>
    </attribute>
    <attribute name="measures" get="0" set="1" size="1" type="symbol">
      <digest>Any of statistics, mahalanobis, cosine and spearman, with commas</digest>
      <description>Any of statistics, mahalanobis, cosine and spearman, with commas. Default: statistics.</description>
    </attribute>
    <attribute name="weights" get="0" set="1" size="1" type="symbol">
      <digest>name:weight pairs, or a number for each feature, with commas; 1 unless given</digest>
      <description>name:weight pairs, or a number for each feature, with commas; 1 unless given.</description>
    </attribute>
    <attribute name="threshold" get="0" set="1" size="1" type="float">
      <digest>Radius of a cluster; 0 is automatic</digest>
      <description>Radius of a cluster; 0 is automatic. 0 to 1. Default: 0.</description>
    </attribute>
    <attribute name="mode" get="0" set="1" size="1" type="symbol">
      <digest>Let clusters share sounds, or put each sound in one</digest>
      <description>Let clusters share sounds, or put each sound in one. One of: fuzzy, neat. Default: fuzzy.</description>
    </attribute>
    <attribute name="cover" get="0" set="1" size="1" type="symbol">
      <digest>Keep just enough clusters to hold every sound, or all as in the paper</digest>
      <description>Keep just enough clusters to hold every sound, or all as in the paper. One of: fewest, all. Default: fewest.</description>
    </attribute>
    <attribute name="cycle" get="0" set="1" size="1" type="int">
      <digest>Count the way from the path's end back to its start</digest>
      <description>Count the way from the path's end back to its start. 0 or 1. Default: 0.</description>
    </attribute>
    <attribute name="solver" get="0" set="1" size="1" type="symbol">
      <digest>Search for the shortest path, or always go on to the nearest cluster</digest>
      <description>Search for the shortest path, or always go on to the nearest cluster. One of: shortest, nearest. Default: shortest.</description>
    </attribute>
    <attribute name="energy_weighting" get="0" set="1" size="1" type="int">
      <digest>Let a sound's loud moments count more</digest>
      <description>Let a sound's loud moments count more. 0 or 1. Default: 1.</description>
    </attribute>
    <attribute name="shrinkage" get="0" set="1" size="1" type="float">
      <digest>How far Mahalanobis distances disregard correlations; 0 is the paper's</digest>
      <description>How far Mahalanobis distances disregard correlations; 0 is the paper's. 0 to 1. Default: 0.8.</description>
    </attribute>
    <attribute name="local_scaling" get="0" set="1" size="1" type="int">
      <digest>Judge a distance by how crowded it is around the two sounds; 0 is the paper's</digest>
      <description>Judge a distance by how crowded it is around the two sounds; 0 is the paper's. 0 or 1. Default: 1.</description>
    </attribute>
  </attributelist>
  <seealsolist>
    <seealso name="graingraph.server" />
    <seealso name="graingraph.buffer" />
    <seealso name="graingraph.map" />
    <seealso name="graingraph.looper" />
    <seealso name="graingraph.granulator" />
    <seealso name="graingraph.montage" />
    <seealso name="graingraph.jukebox" />
    <seealso name="graingraph.explorer" />
    <seealso name="graingraph.tour" />
  </seealsolist>
</c74object>
