# The kernel of Deno 2.2 sends "transient": null, on which Debian 12's nbclient fails.
from nbconvert.preprocessors import ExecutePreprocessor


class DenoExecutor(ExecutePreprocessor):
    def process_message(self, msg, cell, cell_index):
        if not msg["content"].get("transient"):
            msg["content"].pop("transient", None)
        return super().process_message(msg, cell, cell_index)


c.Exporter.default_preprocessors = [DenoExecutor]
