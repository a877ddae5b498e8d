"""The baseline: a plain python-telegram-bot script that pages everyone on a button press."""

import asyncio
import sys

from telegram import InlineKeyboardButton, InlineKeyboardMarkup
from telegram.ext import AIORateLimiter, Application, CallbackQueryHandler


def main(api_url, token, first_id, count):
    buttons = [InlineKeyboardButton(word, callback_data=word) for word in ("Voy", "No voy")]

    async def page_everyone(_update, context):
        text, keyboard = "10-0-1 Prat / Freire", InlineKeyboardMarkup([buttons])
        chats = range(int(first_id), int(first_id) + int(count))
        await asyncio.gather(
            *(context.bot.send_message(chat, text, reply_markup=keyboard) for chat in chats)
        )

    builder = Application.builder().token(token).base_url(f"{api_url}/bot")
    application = builder.rate_limiter(AIORateLimiter(max_retries=5)).build()
    application.add_handler(CallbackQueryHandler(page_everyone))
    application.run_polling()


if __name__ == "__main__":
    main(*sys.argv[1:])
