export type { SearchOptions, Verdict } from './search/verdict.js';
export type { SystemEdge, TransitionSystem } from './search/transition-system.js';

export { PetriNet } from './nets/net.js';
export type { Marking, NetOptions, Place, Tokens, Transition, TransitionOptions } from './nets/net.js';
export { checkExclusive, checkNet, classifyNet } from './nets/checks.js';
export type { NetClasses, NetReport, SearchSize } from './nets/checks.js';
export { isStepEnabled, markingAfter, reachabilityGraph } from './nets/steps.js';
export type { ReachabilityGraph, Semantics } from './nets/steps.js';
export { checkBisimilar } from './nets/bisimulation.js';
export { markingsOfPrefix, unfoldPrefix } from './nets/unfolding.js';
export type { UnfoldingPrefix } from './nets/unfolding.js';
export { netFromRegions } from './nets/regions.js';
export { toDot } from './drawing/dot.js';
export { toSvg } from './drawing/svg.js';

export { SignalTransitionGraph } from './stg/stg.js';
export type { StgMutex, StgOptions, StgSignal } from './stg/stg.js';
export { checkStg } from './stg/checks.js';
export type { CodingVerdict, StgReport } from './stg/checks.js';
export { addStateSignals } from './stg/state-signals.js';
export { synthesizeStg } from './stg/synthesis.js';
export type { StgSynthesisOptions, SynthesizedStg } from './stg/synthesis.js';
export type { ControllerPorts } from './stg/controller.js';
export { parseG, readG } from './stg/g-reader.js';
export type { GOptions } from './stg/g-reader.js';
export { toG, writeG } from './stg/g-writer.js';
export { monitorStg } from './stg/observer.js';
export type { StgMonitor, WatchedSimulation } from './stg/observer.js';

export { netOfCircuit } from './circuits/netlist.js';
export type { CircuitOptions } from './circuits/netlist.js';
export { netOfRules } from './circuits/rules.js';
export type { WireRule, WireRules } from './circuits/rules.js';
export type { CircuitNet, CircuitWire } from './circuits/wires.js';
export { checkCircuit } from './circuits/checks.js';
export type { CircuitReport } from './circuits/checks.js';
export { clockingSchemeRules, mullerFifoRules, reactionWrapperRules } from './circuits/models.js';
export type { ClockingScheme } from './circuits/models.js';

export { MicrostepAutomaton } from './microstep/automaton.js';
export { areTracesCompatible, areTracesEquivalent, isTracePrefix } from './microstep/traces.js';
export type { Trace } from './microstep/traces.js';
export { checkNonBlocking, composeAsynchronous, composeSynchronous } from './microstep/composition.js';
export { checkDeployment } from './microstep/deployment.js';
export { checkWeakEndochrony } from './microstep/endochrony.js';
export type { EndochronyVerdict } from './microstep/endochrony.js';
export type { ReactionGroup } from './microstep/reactions.js';
export { checkRefinement } from './microstep/protocol.js';
export { dlxDecodeAutomaton, DlxDecodeWrapper, synthesizeWrapper } from './microstep/wrapper.js';
export type { SynthesizedWrapper } from './microstep/wrapper.js';

export { allocateLocalities, localitiesOf } from './localities/allocation.js';
export type { Locality } from './localities/allocation.js';
export { checkPartition, checkStepPersistency } from './localities/checks.js';
export type { PartitionReport } from './localities/checks.js';
export { checkMaxOValidity } from './localities/validity.js';
export { insertBridge, splitFanOut, splitTransition } from './localities/transformations.js';
export { makeStepPersistent } from './localities/bridging.js';
export type { BridgingOptions } from './localities/bridging.js';

export { Dataflow } from './dataflow/dataflow.js';
export type { Feedback, Flow, FlowBuilder, FlowTypes } from './dataflow/dataflow.js';
export { singleClock } from './dataflow/single-clock.js';
export type { SingleClockPorts } from './dataflow/single-clock.js';
export { desynchronize } from './dataflow/desynchronize.js';
export type { Desynchronized, DesynchronizedPorts, DesynchronizeOptions } from './dataflow/desynchronize.js';
export type { IslandOptions } from './dataflow/island.js';
