// Renders the quark's help, and reports the public methods that it leaves out.
var undocumented = List.new, pages;
SCDoc.helpTargetDir = ~folder +/+ "help";
SCDoc.indexAllDocuments;
pages = SCDoc.documents.values.select { |page| page.path.contains("GrainGraph") and: { page.isUndocumentedClass.not } };
pages.do { |page|
	SCDocHTMLRenderer.renderToFile(~folder +/+ page.path.basename ++ ".html", page, SCDoc.parseFileFull(page.fullPath));
	if(page.isClassDoc) { undocumented.addAll((page.undoccmethods ++ page.undocimethods).collect(page.title + _)) };
};
~report.(\pages, pages.collect(_.path));
~report.(\undocumented, undocumented);
~report.(\nouns, GrainGraphObject.allSubclasses.select { |class| class.class.findMethod(\noun).notNil }.collect { |class|
	[class.noun, class.superclasses.add(class).reject(_ == Object).collect { |each| each.methods.asArray.collect(_.name) }.flatten]
}.add([\server, GrainGraph.methods.collect(_.name)]));
~report.(\kinds, GrainGraphVoice.allSubclasses.collect { |class| [class.kind, class.parameterNames.collect(class.prWireName(_))] });
~report.(\kind_methods, GrainGraphVoice.allSubclasses.collect { |class| [class.kind, class.methods.collect(_.name)] });
~report.(\quark, thisProcess.interpreter.executeFile(GrainGraph.filenameSymbol.asString.dirname.dirname +/+ "GrainGraph.quark"));
