// Starts the page, and joins its four views.
import { enterChannel, setUpChannel } from "./channel/view.js";
import { call } from "./common/api.js";
import { byId, showError } from "./common/dom.js";
import { setUpKey } from "./common/key.js";
import { useCatalogue } from "./common/shape-form.js";
import { copyButton } from "./common/snippets.js";
import { followAddress, link, loadState } from "./common/state.js";
import { goTo, setUpViews, showView } from "./common/views.js";
import { useWarningCodes } from "./common/warnings.js";
import { closeDrawing } from "./drawing/reader.js";
import { setUpFiles } from "./files.js";
import { enterSection, setUpSection } from "./section/view.js";
import { buildSinkFromSection, enterSink, setUpSink } from "./sink/view.js";
import { enterTable, setUpTable } from "./table/view.js";

let isSetUp = false;

function setUp() {
  loadState();
  setUpViews({ section: enterSection, channel: enterChannel, sink: enterSink, table: enterTable });
  setUpSection();
  setUpChannel();
  setUpSink();
  setUpTable();
  setUpFiles();
  byId("to-channel").onclick = () => goTo("channel");
  byId("to-sink").onclick = buildSinkFromSection;
  byId("links").prepend(copyButton("Copy link", link));
  byId("tabs").hidden = false;
  addEventListener("popstate", () => {
    if (followAddress()) closeDrawing();
    showView();
  });
  isSetUp = true;
}

async function start() {
  const [shapes, warningCodes] = await Promise.all([call("v1/shapes"), call("v1/warnings")]);
  const problem = shapes.problem ?? warningCodes.problem;
  showError(byId("start-error"), problem?.status !== 401 && problem);
  if (problem) return;
  useCatalogue(shapes.answer);
  useWarningCodes(warningCodes.answer);
  if (!isSetUp) setUp();
  showView();
}

setUpKey(start);
start();
