# A configuration for nbconvert. It keeps each cell's messages in the cell's metadata, and presses
# the stop button at the first one whose type is the cell's `stopAt`.
import asyncio
import inspect

from nbconvert.preprocessors import ExecutePreprocessor


class StopButton(ExecutePreprocessor):
    def process_message(self, msg, cell, cell_index):
        message = {"type": msg["msg_type"], "content": msg["content"]}
        cell.metadata.setdefault("messages", []).append(message)
        if cell.metadata.get("stopAt") == message["type"]:
            del cell.metadata["stopAt"]
            pressed = self.km.interrupt_kernel()
            if inspect.isawaitable(pressed):
                asyncio.ensure_future(pressed)
        return super().process_message(msg, cell, cell_index)


c.Exporter.default_preprocessors = [StopButton]
