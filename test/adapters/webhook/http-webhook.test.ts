import { createHmac } from 'node:crypto';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { readSettings } from '../../../src/adapters/settings.js';
import { httpWebhook } from '../../../src/adapters/webhook/http-webhook.js';
import { startReceiver } from '../../support/receiver.js';

const KEY = Buffer.from('a key of twenty-four bytes or more');
const NAME = '<!channel> *A&B* [x](y) {{{DATE(2013-01-01T00:00:00Z)}} Café';
const event = { type: 'unusual', timestamp: '2026-01-01T00:00:00Z', text: NAME, replaces: 0 };
const message = { id: 'msg_1', label: null, events: [event] };
const send = (WEBHOOK_URL, env = {}, deadlineMs = undefined) =>
  httpWebhook(readSettings({ WEBHOOK_URL, ...env }).webhook, deadlineMs).send(message);

test('a message is signed as Standard Webhooks says, if there is a secret', async () => {
  const { url, posts } = await startReceiver();
  await send(url, { WEBHOOK_SECRET: `whsec_${KEY.toString('base64')}` });
  await send(url);
  const [{ headers, body }, unsigned] = posts;
  const signed = `msg_1.${headers['webhook-timestamp']}.${body}`;
  expect(headers['webhook-signature']).toBe(
    `v1,${createHmac('sha256', KEY).update(signed).digest('base64')}`,
  );
  expect(JSON.parse(body)).toEqual(message);
  expect(unsigned.headers['webhook-id']).toBe('msg_1');
  expect(unsigned.headers).not.toHaveProperty('webhook-signature');
});

test('names stay text in Slack and Teams', async () => {
  const { url, messages } = await startReceiver();
  for (const WEBHOOK_FORMAT of ['slack', 'Teams']) await send(url, { WEBHOOK_FORMAT });
  const [slack, teams] = messages();
  expect(slack).toEqual({
    text: expect.stringContaining('&lt;!channel&gt; *A&amp;B*'),
    mrkdwn: false,
    parse: 'none',
  });
  expect(teams.attachments[0].content.body[1]).toEqual({
    type: 'RichTextBlock',
    inlines: [{ type: 'TextRun', text: `${event.timestamp} ${NAME.replace('{{{', '{ { {')}` }],
  });
});

test('a failure names its cause and not the address, and no redirect is followed', async () => {
  const receiver = await startReceiver();
  async function faultOf(answer, deadlineMs = undefined) {
    receiver.answer = answer;
    const error = await send(receiver.url, {}, deadlineMs).catch((thrown) => thrown);
    expect(inspect(error)).not.toMatch(/HIDDEN|127\.0\.0\.1/);
    return error.message;
  }
  expect(await faultOf((reply) => reply.writeHead(404).end(receiver.url))).toBe('the receiver answered 404');
  expect(await faultOf((reply) => reply.writeHead(307, { location: '/other' }).end())).toMatch(
    /307, a redirect/,
  );
  expect(receiver.posts).toHaveLength(2);
  expect(await faultOf(() => undefined, 50)).toBe('the receiver did not answer in time');
  receiver.stop();
  expect(await faultOf()).toMatch(/^the receiver could not be reached \(\w+\)$/);
});

test.each([
  ['WEBHOOK_URL', 'HIDDEN'],
  ['WEBHOOK_URL', 'http://example.invalid/HIDDEN'],
  ['WEBHOOK_URL', 'https://me:HIDDEN@example.invalid/'],
  ['WEBHOOK_FORMAT', 'HIDDEN'],
  ['WEBHOOK_SECRET', 'whsec_HIDDEN!'],
  ['WEBHOOK_SECRET', 'whsec_'],
])('%s of %s is refused, and not shown', (setting, value) => {
  expect(() => readSettings({ WEBHOOK_URL: 'https://example.invalid/', [setting]: value })).toThrow(
    expect.objectContaining({ setting, message: expect.not.stringContaining('HIDDEN') }),
  );
});
