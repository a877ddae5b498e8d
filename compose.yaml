services:
  acude:
    build: .
    restart: unless-stopped
    stop_grace_period: 20s
    # For this computer alone. Put an HTTPS proxy in front to open it to others.
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - data:/data

volumes:
  data:
