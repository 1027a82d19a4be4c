# Settings. docs/settings.md lists them all; `lanwarden config` prints those in force.

# Only what is named here or on the command line is ever probed.
# networks:
#   - 192.168.1.0/24
#   - { cidr: 10.20.0.0/22, interface: eth1, name: office }

# discovery:
#   interval: 60s       # between sweeps
#   down_after: 20min   # silence before a host is down
#   exclude: []         # addresses, subnets and MACs that never get a packet

# Without a server, mails are written to logs/mail/. `lanwarden mail test` tries one.
# mail:
#   to: [admin@example.org]
#   smtp:
#     host: mail.example.org
#     port: 587
#     security: starttls   # or tls, none
#     user: lanwarden
#     password_env: SMTP_PASSWORD

# options:
#   Watched:
#     hosts: [192.168.1.1, nas]
