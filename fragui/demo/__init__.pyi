from .cities import us_cities as us_cities
from .hazus import hazus_consequences as hazus_consequences
from .hazus import hazus_pga as hazus_pga
from .observations import example_observations as example_observations
from .observations import example_responses as example_responses
from .sources import seattle_sources as seattle_sources
from .survey import simulated_survey as simulated_survey
