#!/usr/bin/env bash
# Prints the cluster's Secret with a newly drawn value: secret.sh | kubectl create -f -
set -euo pipefail

secret=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
cat <<END
apiVersion: v1
kind: Secret
metadata:
  name: reknit
immutable: true
stringData:
  secret: "$secret"
END
