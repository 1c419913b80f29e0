// Draws one message. Words only ever become text nodes, so no markup in them can take effect.

const STYLES = {
  bold: ["strong"],
  italic: ["em"],
  underline: ["u"],
  strikethrough: ["s"],
  code: ["code"],
  pre: ["span", "pre"],
  blockquote: ["span", "quote"],
  expandable_blockquote: ["span", "quote"],
};

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function button(onPress, ...children) {
  const node = element("button", "", ...children);
  node.type = "button";
  node.addEventListener("click", onPress);
  return node;
}

export function outsideLink(url, ...children) {
  if (!/^https?:\/\//i.test(url)) return element("span", "", ...children);
  const attributes = { href: url, target: "_blank", rel: "noreferrer" };
  return Object.assign(element("a", "", ...children), attributes);
}

export function drawMessage(message, phone) {
  const bubble = element("div", "bubble");
  const words = styled(message, phone, 0, message.text.length, [...message.entities]);
  const parts = [element("span", "text", ...words)];
  if (message.file) parts.splice(message.file.captionAbove ? 1 : 0, 0, drawFile(message.file));
  bubble.append(...parts, drawMeta(message));

  const rows = message.keyboard.map((row) =>
    element("div", "keys", ...row.map((key) => drawKey(key, message, phone))),
  );
  const node = element("article", "message", bubble, ...rows);
  node.setAttribute("aria-label", message.fromBot ? "From the bot" : "From you");
  node.classList.toggle("from-bot", message.fromBot);
  node.classList.toggle("card", rows.length > 0);
  return node;
}

// Entities come outer before inner, and count UTF-16 units just as JavaScript strings do.
function styled(message, phone, start, end, entities) {
  const nodes = [];
  let position = start;
  while (entities.length && entities[0].offset < end) {
    const entity = entities.shift();
    const from = Math.max(entity.offset, position);
    const to = Math.max(from, Math.min(entity.offset + entity.length, end));
    const inner = styled(message, phone, from, to, entities);
    nodes.push(message.text.slice(position, from), drawEntity(entity, inner, message, phone));
    position = to;
  }
  return [...nodes, message.text.slice(position, end)];
}

function drawEntity(entity, children, message, phone) {
  const words = message.text.slice(entity.offset, entity.offset + entity.length);
  if (entity.type === "bot_command") return actionLink(() => phone.send(words), children);
  if (entity.type === "url" || entity.type === "text_link") {
    return drawLink(entity.url ?? words, children, message, phone);
  }
  const [tag, className] = STYLES[entity.type] ?? ["span"];
  return element(tag, className, ...children);
}

function drawLink(url, children, message, phone) {
  if (!message.startLinks.includes(url)) return outsideLink(url, ...children);
  const link = actionLink(() => phone.openOnOtherPhone(url), children);
  link.title = "Opens on the other phone";
  return link;
}

function actionLink(onPress, children) {
  const link = element("a", "", ...children);
  link.href = "#";
  link.addEventListener("click", (event) => {
    event.preventDefault();
    onPress();
  });
  return link;
}

function drawKey(key, message, phone) {
  if (key.url) return drawLink(key.url, [key.text], message, phone);
  return button(() => phone.act("tap", { data: key.callback_data, message: message.id }), key.text);
}

function drawFile(file) {
  const link = element("a", file.kind);
  Object.assign(link, { href: file.url, download: file.name });
  if (file.kind === "photo") {
    // With its size known, a picture does not push the chat about as it loads.
    const { url: src, name: alt, width, height } = file;
    link.append(Object.assign(element("img"), { src, alt, width, height }));
  } else {
    link.append(file.name, element("small", "", `Download · ${Math.ceil(file.bytes / 1000)} kB`));
  }
  return link;
}

function drawMeta(message) {
  const meta = element("span", "meta", message.time);
  if (message.sound) {
    const mark = element("span", "sound", "♪ sound");
    mark.title = "This message would make the phone sound";
    meta.prepend(mark);
  }
  return meta;
}
