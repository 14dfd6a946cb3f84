# The coordinator. Its volume holds the state from which a new pod resumes.
apiVersion: v1
kind: Service
metadata:
  name: reknit-coordinator
spec:
  selector: {app.kubernetes.io/name: reknit, app.kubernetes.io/component: coordinator}
  # A resumed coordinator waits only a short while for its nodes, so they must find it at once.
  # That is also why this service is not headless: a cached answer would name the old pod.
  publishNotReadyAddresses: true
  ports:
    - {name: control, port: 7400}
    - {name: http, port: 7480}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: reknit-coordinator
spec:
  serviceName: reknit-coordinator
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: reknit, app.kubernetes.io/component: coordinator}
  template:
    metadata:
      labels: {app.kubernetes.io/name: reknit, app.kubernetes.io/component: coordinator}
    spec:
      automountServiceAccountToken: false
      # They would add REKNIT_ variables of their own.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 7400
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: coordinator
          image: reknit
          imagePullPolicy: IfNotPresent
          command: [reknit, coordinator]
          env:
            - {name: REKNIT_GRAPH, value: "torus:64x64"}
            - {name: REKNIT_ALGORITHM, value: mis}
            - {name: REKNIT_PROCESSES, value: "4"}
            # IPv4 and IPv6 alike. On a kernel without IPv6, write 0.0.0.0.
            - {name: REKNIT_LISTEN, value: "[::]:7400"}
            - {name: REKNIT_HTTP, value: "[::]:7480"}
            - {name: REKNIT_STATE, value: /var/lib/reknit}
            - {name: REKNIT_SECRET_FILE, value: /etc/reknit/secret}
          ports:
            - {name: control, containerPort: 7400}
            - {name: http, containerPort: 7480}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /healthz, port: http}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 128Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /var/lib/reknit}
            - {name: secret, mountPath: /etc/reknit, readOnly: true}
      volumes:
        - name: secret
          secret: {secretName: reknit}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
