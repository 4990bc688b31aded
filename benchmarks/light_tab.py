"""A tab with no browser: it speaks Streamlit's websocket messages, and so leaves the cores to the server."""

import contextlib
import time
from collections.abc import Iterator, Mapping
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Common_pb2 import StringArray
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import ClientConnection, connect

from benchmarks.dashboard import Server

_PATIENCE = 600


class Tab:
    """One person's page. Like a browser, it sends the widgets that were set and names the messages that it holds."""

    def __init__(self, socket: ClientConnection, study_id: str) -> None:
        self._socket, self._query, self._page = socket, f"study={study_id}", ""
        self._drawing, self._page_hash = "", ""
        self._set: dict[str, WidgetState] = {}
        self._held: dict[str, Any] = {}
        self._drawn: dict[tuple[int, ...], Any] = {}
        self._timers: dict[str, float] = {}
        self.received = b""
        """All that the server sent for the last action."""
        self.arrived: dict[str, float] = {}
        """By kind of element, when the latest came, on the clock `time.monotonic`."""

    def open(self, page: str) -> None:
        """Go to a page by its address, and wait until it is drawn."""
        self._page, self._page_hash, self._set = page, "", {}
        self._run()

    def slide(self, value: str) -> None:
        """Move the page's first slider to one of its labels, and wait until the page is drawn."""
        slider = self.elements("slider")[0]
        self._set[slider.id] = WidgetState(id=slider.id, string_array_value=StringArray(data=[value]))
        self._run()

    def click(self, label: str) -> None:
        """Press the button whose label starts so."""
        button = next(each for each in self.elements("button") if each.label.startswith(label))
        self._run(WidgetState(id=button.id, trigger_value=True))

    def fill(self, label: str, text: str) -> None:
        """Type in the box with this label."""
        box = next(each for each in self.elements("text_input") if each.label == label)
        self._set[box.id] = WidgetState(id=box.id, string_value=text)
        self._run()

    def switch(self, title: str) -> None:
        """Open one of the page's tabs."""
        place = next(path for path, delta in self._drawn.items() if delta.add_block.tab.label == title)
        tabs = self._drawn[place[:-1]].add_block.tab_container.id
        self._set[tabs] = WidgetState(id=tabs, string_value=title)
        self._run()

    def settle(self) -> None:
        """Run the page's timers until all its work in the background is shown."""
        while self.tick():
            pass

    def tick(self) -> bool:
        """Wait for the page's next timer and run it. False if it has none."""
        if not self._timers:
            return False
        fragment = min(self._timers, key=self._timers.__getitem__)
        time.sleep(self._timers[fragment])
        self._run(fragment=fragment)
        return True

    def elements(self, kind: str) -> list[Any]:
        """The page's elements of one kind, from the top down."""
        found = (delta.new_element for _, delta in sorted(self._drawn.items()))
        return [getattr(element, kind) for element in found if element.WhichOneof("type") == kind]

    @property
    def errors(self) -> list[str]:
        """The tracebacks and error boxes on the page."""
        alerts = [alert.body for alert in self.elements("alert") if alert.format == alert.ERROR]
        return [*(exception.message for exception in self.elements("exception")), *alerts]

    def _run(self, *pressed: WidgetState, fragment: str = "") -> None:
        request = BackMsg()
        state = request.rerun_script
        state.query_string, state.page_name, state.page_script_hash = self._query, self._page, self._page_hash
        state.fragment_id, state.is_auto_rerun = fragment, bool(fragment)
        state.widget_states.widgets.extend([*self._set.values(), *pressed])
        drawn = {id(delta) for delta in self._drawn.values()}
        self._held = {name: delta for name, delta in self._held.items() if id(delta) in drawn}
        state.cached_message_hashes.extend(self._held)
        self._socket.send(request.SerializeToString())
        packets = []
        while True:
            packets.append(packet := self._socket.recv(_PATIENCE, decode=False))
            if self._is_the_last(ForwardMsg.FromString(packet)):
                break
        self.received = b"".join(packets)

    def _is_the_last(self, message: ForwardMsg) -> bool:
        """Takes a message into the page."""
        path, run = tuple(message.metadata.delta_path), message.metadata.run
        if run.script_run_id not in ("", self._drawing) and not run.fragment_ids:
            self._drawing, self._drawn, self._timers = run.script_run_id, {}, {}
        match message.WhichOneof("type"):
            case "navigation":
                self._page_hash = message.navigation.page_script_hash
            case "delta":
                self._drawn[path] = message.delta
                if message.metadata.cacheable:
                    self._held[message.hash] = self._drawn[path]
            case "ref_hash":
                self._drawn[path] = self._held[message.ref_hash]
            case "auto_rerun":
                self._timers[message.auto_rerun.fragment_id] = message.auto_rerun.interval
            case "script_finished":
                return message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        if path in self._drawn:
            self.arrived[self._drawn[path].new_element.WhichOneof("type")] = time.monotonic()
        return False


@contextlib.contextmanager
def light_tab(server: Server, study_id: str = "", headers: Mapping[str, str] | None = None) -> Iterator[Tab]:
    """A tab connected to a server, with no page open yet."""
    address = f"ws://{server.address}:{server.port}/_stcore/stream"
    options: dict[str, Any] = {"max_size": None, "proxy": None, "ping_interval": None, "open_timeout": _PATIENCE}
    with connect(address, additional_headers=headers, **options) as socket:
        yield Tab(socket, study_id)
