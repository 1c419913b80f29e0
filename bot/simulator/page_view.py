"""A phone's screen, as the JSON that the chat page draws."""

from datetime import tzinfo

from bot.simulator.chats import Message
from bot.simulator.menus import Menus
from bot.simulator.person import Person
from bot.simulator.phones import links_in, start_command
from bot.simulator.refusals import Json


def phone_view(name: str, person: Person, menus: Menus, zone: tzinfo | None) -> Json:
    return {
        "language": person.language,
        "commands": menus.shown_to(person.chat_id, person.language),
        "toast": {"number": len(person.toasts), "text": "".join(person.toasts[-1:])},
        "messages": [_message_view(name, message, zone) for message in person.messages],
    }


def _message_view(phone: str, message: Message, zone: tzinfo | None) -> Json:
    sent = message.sent_at.astimezone(zone)
    view: Json = {
        "id": message.id,
        "edits": message.edits,
        "fromBot": message.from_bot,
        "day": f"{sent:%A} {sent.day} {sent:%B %Y}",
        "time": f"{sent:%H:%M}",
        "sound": message.from_bot and not message.silent,
        "text": message.text,
        "entities": message.entities,
        "keyboard": message.keyboard,
        "startLinks": [url for url in links_in(message) if start_command(url)],
    }
    if file := message.file:
        view["file"] = {
            "kind": file.kind,
            "name": file.name,
            "bytes": len(file.content),
            "width": file.width,
            "height": file.height,
            "captionAbove": file.caption_above,
            "url": f"/demo/files/{phone}/{message.id}",
        }
    return view
