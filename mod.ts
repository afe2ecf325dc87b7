/**
 * pktkit captures, decodes, edits, replays, bridges and generates network traffic, and tells you
 * whether what was sent arrived.
 *
 * Whatever is exported here stays in later releases, but for members that are marked internal.
 *
 * @module
 */

import "./codecs/protocols/all_printers.ts";
import "./codecs/protocols/packet_line.ts";
import { loadAllProtocols } from "./codecs/protocols/registry.ts";

// Packets, protocols and batches.
export * from "./codecs/mod.ts";

// The pipeline.
export { capture, type CaptureOptions, type CapturePipeline } from "./tools/scripting/capture.ts";
export { from, type Pipeline, read, type VerifyOptions } from "./tools/scripting/pipeline.ts";
export type { AsyncPacketFunction, PacketFunction } from "./tools/core/pipeline/packet_stage.ts";
export { type Device, listDevices } from "./tools/core/ports/devices.ts";

// Flows and streams.
export { flows } from "./tools/flows/mod.ts";
export type {
  Flow,
  FlowEnding,
  FlowEnds,
  FlowsOptions,
  FlowsResult,
  FlowTotals,
  FragmentCounts,
  Gap,
  NameSource,
  TcpFigures,
  TcpStream,
  TrackingOptions,
} from "./tools/flows/types.ts";

// Sending.
export { replay } from "./tools/replay/replay.ts";
export type { ReplayOptions, SendOptions } from "./tools/replay/options.ts";
export { replayToServer } from "./tools/replay/connect/mod.ts";
export type {
  PlayedConversation,
  PlayOutcome,
  ReplyDifference,
  ServerReplayOptions,
  ServerReplayResult,
} from "./tools/replay/connect/types.ts";
export type { SendStats } from "./tools/core/ports/stats.ts";
export type { FlowStats } from "./tools/core/ports/flows.ts";
export type { PortStats } from "./tools/core/ports/port.ts";
export type { Rate } from "./tools/core/ports/schedule.ts";
export type { SenderOptions } from "./tools/core/ports/senders.ts";
export { portLoop } from "./tools/scripting/port_loop.ts";
export type { LoopLane, PortLoopOptions } from "./tools/scripting/port_loop_run.ts";
export {
  type HostPort,
  type HostPortOptions,
  type HostPortStats,
  openPort,
  type RequestAllOptions,
  type RequestOptions,
} from "./tools/scripting/host_port/mod.ts";
export type { Handler } from "./tools/core/ports/listener.ts";
export type { Replies } from "./tools/core/ports/replies.ts";
export { bridge } from "./tools/bridge/mod.ts";
export type { BridgeOptions, BridgeStats } from "./tools/bridge/bridge.ts";

// Testing a device.
export { type Lab, type LabOptions, openLab } from "./tools/lab/lab.ts";
export {
  capacity,
  type CapacityOptions,
  connectionRate,
  type ConnectionRateOptions,
  run,
  type RunOptions,
  throughput,
  type ThroughputOptions,
} from "./tools/run/run.ts";
export type { DeviceEvent } from "./tools/run/events.ts";
export type { HostOptions, PortSetup } from "./tools/hosts/options.ts";
export type {
  Conversation,
  ConversationExpectations,
  ExpectedOutcome,
  Matrix,
} from "./tools/conversations/options.ts";
export type {
  ConnectionsResult,
  ConnectionTrial,
  ConversationResult,
  Ladder,
  MatrixCell,
  Outcome,
  OutcomeCounts,
  Rung,
} from "./tools/conversations/results.ts";
export { runSuite, type SuiteOptions, type SuiteResult } from "./tools/run/suite.ts";
export type { ClassbenchStream, Scenario, ScenarioInput, Stream } from "./tools/run/scenario.ts";
export type { PlaceInJob } from "./tools/core/process/cluster.ts";
export type { Share, Time } from "./tools/core/values/quantities.ts";
export type {
  TemplateFields,
  TemplateHeaders,
  TemplateLayer,
  TemplateLayers,
} from "./generators/stream/template.ts";
export type { Varying } from "./generators/stream/variation.ts";
export type { Pace, Template } from "./tools/gen/stream/options.ts";
export { type StreamOptions, streamPackets } from "./tools/gen/stream/stream.ts";
export type { Expectation, Expectations } from "./tools/verify/expectations.ts";
export type { RunProgress } from "./tools/verify/trial.ts";
export type {
  Changes,
  Check,
  Counts,
  Measurement,
  RunResult,
  SamplePacket,
  SearchTrial,
  Setup,
  StreamResult,
  Throughput,
  ThroughputResult,
  Timeline,
} from "./tools/verify/results.ts";
export { junitText } from "./tools/verify/junit.ts";
export { type Judged, type Verdict, verdictOf } from "./tools/verify/verdict.ts";
export { verdictText } from "./tools/verify/verdict_text.ts";

// Comparing captures.
export { diff } from "./tools/diff/mod.ts";
export type {
  DiffExamples,
  DiffInput,
  DiffOptions,
  DiffResult,
  DiffSource,
  NatEnds,
  NatMapping,
} from "./tools/diff/mod.ts";

// Reports.
export { report, type ReportOptions } from "./tools/report/mod.ts";
export type {
  Burstiness,
  Portion,
  Report,
  ReportEntry,
  SavedResult,
  Traffic,
} from "./tools/report/types.ts";

// Editing and splitting captures.
export type { EditOptions } from "./tools/core/edit/options.ts";
export { rewrite } from "./tools/rewrite/mod.ts";
export type { RewriteOptions, RewriteResult } from "./tools/rewrite/rewrite.ts";
export { merge } from "./tools/merge/mod.ts";
export type { MergeOptions, MergeResult } from "./tools/merge/merge.ts";
export { prep } from "./tools/prep/mod.ts";
export type { PrepOptions, PrepResult } from "./tools/prep/prep.ts";

// Printing, and protocols of your own.
export { dump } from "./tools/dump/dump.ts";
export type { DumpCounts, DumpOptions, DumpResult, PrintOptions } from "./tools/dump/options.ts";
export { type FieldName, listFields } from "./codecs/fields/names.ts";
export { addProtocol, type ProtocolDefinition } from "./tools/dump/add_protocol.ts";
export type { Printer, Selectors } from "./codecs/text/dispatch.ts";
export {
  type BitNames,
  bitNames,
  type NameEntries,
  type Names,
  names,
} from "./codecs/text/names.ts";
export type { TextOptions } from "./codecs/text/context.ts";
export type { Reader } from "./codecs/text/reader.ts";
export type { Sink } from "./codecs/text/sink.ts";

// Generators and workloads.
export { type CdfPoint, Distribution } from "./generators/distribution.ts";
export { HurstEstimator, type VariancePoint } from "./generators/hurst.ts";
export {
  type ClassbenchFilter,
  FilterSet,
  type FiveTuple,
} from "./generators/classbench/filter_set.ts";
export type { Periods } from "./generators/selfsimilar/link.ts";
export type { Sizes } from "./tools/gen/inputs.ts";
export {
  type ClassbenchOptions,
  type ClassbenchPackets,
  classbenchPackets,
  type ClassbenchResult,
  classbenchTrace,
  type ClassbenchTraceOptions,
  readFilterSet,
} from "./tools/gen/classbench.ts";
export { type ClassifyOptions, classifyTrace } from "./tools/gen/classify.ts";
export {
  type SelfSimilarPackets,
  selfSimilarPackets,
  type SelfSimilarResult,
  selfSimilarTrace,
  type SelfSimilarTraceOptions,
} from "./tools/gen/selfsimilar.ts";
export type { OnOffSource, SelfSimilarOptions } from "./tools/gen/selfsimilar_options.ts";
export { readSourceList } from "./tools/gen/source_list.ts";
export type { ServerAddress, WorkloadConfig } from "./generators/workload/config_text.ts";
export type { Fanout, PlannedRequest } from "./generators/workload/plan.ts";
export type { Durations } from "./tools/core/values/durations.ts";
export { runWorkload, type WorkloadOptions } from "./tools/workload/client.ts";
export {
  planWorkload,
  readWorkloadConfig,
  type WorkloadPlan,
  type WorkloadPlanOptions,
} from "./tools/workload/options.ts";
export type { SizeClassTimes, WorkloadResult } from "./tools/workload/result.ts";
export {
  serveWorkload,
  type WorkloadServer,
  type WorkloadServerOptions,
} from "./tools/workload/server.ts";

// Errors.
export { DeviceError, FileError } from "./codecs/base/errors.ts";
export { MemoryError } from "./codecs/base/memory.ts";

// A packet's `toString` cannot wait for a printer to load.
await loadAllProtocols();
