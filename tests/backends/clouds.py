"""Services that live in this process, and keep a bill. Equal jobs give equal counts."""

import json
import zlib
from collections import Counter
from types import SimpleNamespace

import numpy as np
from qiskit.providers import JobStatus
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit.result import Result


def sample(circuit, shots):
    measured = [circuit.find_bit(each.qubits[0]).index for each in circuit.data if each.name == "measure"]
    chances = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities(measured)
    hits = np.random.default_rng([zlib.crc32(chances.round(6).tobytes()), shots]).multinomial(shots, chances)
    return Counter({hex(state): int(count) for state, count in enumerate(hits) if count})


class Job:
    def __init__(self, cloud, circuits, shots, tags):
        self.cloud, self.tags, self.id = cloud, tags, f"job-{len(cloud.submitted)}"
        self.shots, self.state = shots * len(circuits), JobStatus.DONE
        self.results = [
            {
                "shots": shots,
                "success": True,
                "data": {"counts": (counts := sample(circuit, cloud.gives(shots))), "memory": list(counts.elements())},
                "header": {"memory_slots": circuit.num_clbits},
            }
            for circuit in circuits
        ]

    def job_id(self):
        return self.id

    def status(self):
        self.cloud.on("status", self)
        return self.state

    def result(self):
        self.cloud.on("result", self)
        if self.state != JobStatus.DONE:
            raise RuntimeError("the job has no result")
        return Result.from_dict({"success": True, "results": self.results})


class Forgetful(GenericBackendV2):
    """Like AQT's: a job is lost with the process that submitted it. `on` is told of every call."""

    max_circuits = 2

    def __init__(self, width=3):
        super().__init__(width, seed=1)
        self.submitted, self.on, self.gives = {}, lambda call, job=None: None, lambda shots: shots

    @property
    def bill(self):
        return sum(job.shots for job in self.submitted.values() if job.state == JobStatus.DONE)

    def run(self, circuits, shots, tags=(), **_):
        self.on("submit")
        job = Job(self, circuits, shots, list(tags or ()))
        self.submitted[job.id] = job
        self.on("reply", job)
        return job


class Untagged(Forgetful):
    """Like IonQ's and IQM's: a job is found by its id alone."""

    def retrieve_job(self, job_id):
        self.on("retrieve")
        return self.submitted[job_id]


class Tagged(Untagged):
    """Like IBM's: its Sampler tags jobs, and its service lists them."""

    def __init__(self, width=3):
        super().__init__(width)
        self.service = SimpleNamespace(job=self.retrieve_job, jobs=self._with_tags)
        environment = SimpleNamespace(job_tags=["mine"])
        self.sampler = SimpleNamespace(
            backend=self,
            options=SimpleNamespace(environment=environment),
            run=lambda circuits, shots: self.run(circuits, shots, environment.job_tags),
        )

    def _with_tags(self, job_tags):
        self.on("list")
        return [job for job in self.submitted.values() if set(job_tags) <= set(job.tags)]


class Amazon:
    """Stands in for the session under a real AwsDevice, so that the SDK builds each request."""

    region = "us-east-1"

    def __init__(self, properties):
        self.properties, self.requests, self.braket_client, self.on = properties, [], self, lambda call: None

    def device(self):
        from braket.aws import AwsDevice

        maker = self.properties["braketSchemaHeader"]["name"].split(".")[2]
        return AwsDevice(f"arn:aws:braket:us-east-1::device/qpu/{maker}/Mock", aws_session=self)

    def get_device(self, arn):
        names = {"deviceName": "Mock", "deviceStatus": "ONLINE", "deviceType": "QPU", "providerName": "maker"}
        return names | {"deviceCapabilities": json.dumps(self.properties)}

    def default_bucket(self):
        return "bucket"

    def add_braket_user_agent(self, agent):
        pass

    def create_quantum_task(self, **request):
        self.requests.append(request)
        self.on("reply")
        return self._arn(len(self.requests) - 1)

    def _arn(self, number):
        return f"arn:aws:braket:us-east-1:1:quantum-task/{number}"

    def search_quantum_tasks(self, filters, maxResults, nextToken="0"):
        """One task a page."""
        number = int(nextToken)
        tasks = [{"quantumTaskArn": self._arn(number), "tags": each["tags"]} for each in self.requests[number:][:1]]
        return {"quantumTasks": tasks, "nextToken": str(number + 1) if tasks else None}

    def get_quantum_task(self, arn):
        folder = arn.rpartition("/")[2]
        return {"quantumTaskArn": arn, "status": "COMPLETED", "outputS3Bucket": "bucket", "outputS3Directory": folder}

    def retrieve_s3_object_body(self, bucket, key):
        from braket.default_simulator import StateVectorSimulator
        from braket.ir.openqasm import Program

        request = self.requests[int(key.partition("/")[0])]
        return StateVectorSimulator().run(Program.parse_raw(request["action"]), shots=request["shots"]).json()
