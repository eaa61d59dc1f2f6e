"""`solve lsp`, through the client of pygls."""

import asyncio

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient

URI = "file:///project/main.ml"
PATIENCE = 30


def span(line, start, end):
    return types.Range(types.Position(line, start), types.Position(line, end))


class Editor:
    def __init__(self):
        self.client = LanguageClient("test", "1")
        self.published = asyncio.Queue()
        self.version = 0

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def collect(params):
            self.published.put_nowait(params)

    async def diagnostics(self):
        params = await self.published.get()
        assert (params.uri, params.version) == (URI, self.version)
        return list(params.diagnostics)

    async def open(self, text):
        item = types.TextDocumentItem(URI, "hmx-ml", self.version, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.diagnostics()

    async def change(self, *changes):
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(uri=URI, version=self.version)
        events = [
            types.TextDocumentContentChangePartial(range=place, text=text)
            if place
            else types.TextDocumentContentChangeWholeDocument(text=text)
            for place, text in changes
        ]
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, events))
        return await self.diagnostics()

    async def hover(self, line, character):
        place = types.HoverParams(
            types.TextDocumentIdentifier(URI), types.Position(line, character)
        )
        hover = await self.client.text_document_hover_async(place)
        return hover and (hover.contents.value, hover.range)


@pytest.fixture
def edit(command):
    """Runs a script of edits against a new server."""

    async def run(script, flags):
        editor = Editor()
        await editor.client.start_io(str(command), "lsp", *flags)
        hello = types.InitializeParams(capabilities=types.ClientCapabilities())
        assert (await editor.client.initialize_async(hello)).capabilities.hover_provider
        editor.client.initialized(types.InitializedParams())
        try:
            await script(editor)
        finally:
            await editor.client.shutdown_async(None)
            editor.client.exit(None)
            await editor.client.stop()

    return lambda script, *flags: asyncio.run(asyncio.wait_for(run(script, flags), PATIENCE))


def test_errors_come_and_go_at_utf16_positions(edit):
    async def script(editor):
        first, second = await editor.open("let n = 1\r\n(* 😀é *) let p = (succ true, not n)\r\n")
        assert (first.message, first.range) == ("Bool flows into Int", span(1, 24, 28))
        assert first.related_information[0].location.range == span(1, 19, 23)
        assert (second.message, second.range) == ("Int flows into Bool", span(1, 34, 35))
        [left] = await editor.change((span(1, 24, 28), "2"))
        assert left.range == span(1, 31, 32)
        assert await editor.change((span(0, 8, 9), "1 <"), (span(0, 11, 11), " 2")) == []
        [whole] = await editor.change((None, "let x = y"))
        assert whole.message == "unbound name y"
        document = types.TextDocumentIdentifier(URI)
        editor.client.text_document_did_close(types.DidCloseTextDocumentParams(document))
        assert not (await editor.published.get()).diagnostics

    edit(script)


def test_hovering_inside_a_polymorphic_definition(edit):
    async def script(editor):
        await editor.open(
            "trait Show('a)\nval show : 'a -> Int where Show('a)\nlet f x y = (show y, x)\n"
        )
        scheme = "f : forall 'a, 'b. 'a -> 'b -> Int * 'a where Show('b)"
        assert await editor.hover(2, 4) == (scheme, span(2, 4, 5))
        assert await editor.hover(2, 6) == ("x : 'a", span(2, 6, 7))
        assert await editor.hover(2, 18) == ("y : 'b where Show('b)", span(2, 18, 19))
        assert await editor.hover(9, 9) is None

    edit(script)


def test_typing_an_example_one_character_at_a_time(edit, root):
    async def script(editor):
        await editor.open("")
        for line, text in enumerate((root / "examples/traits.ml").read_text().splitlines(True)):
            for at, character in enumerate(text):
                errors = await editor.change((span(line, at, at), character))
            await editor.hover(line, len(text) // 2)
        assert errors == []

    edit(script)


def test_flags_and_unknown_requests(edit):
    async def script(editor):
        assert await editor.open("let self x = x x") == []
        place = types.DefinitionParams(types.TextDocumentIdentifier(URI), types.Position(0, 0))
        with pytest.raises(JsonRpcException, match="no method"):
            await editor.client.text_document_definition_async(place)

    edit(script, "--recursive", "--stdio")
