// What a tour has besides the parameters and events of its generated class.
+ GrainGraphTour {

	plot { |parent, bounds| ^GrainGraphTourView(this, parent, bounds).view }
}
