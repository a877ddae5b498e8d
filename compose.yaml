services:
  acude:
    build: .
    # A first process ignores a request to stop until it has set a handler for it.
    init: true
    restart: unless-stopped
    stop_grace_period: 20s
    # For this computer alone. Put an HTTPS proxy in front to open it to others.
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - data:/data

volumes:
  data:
