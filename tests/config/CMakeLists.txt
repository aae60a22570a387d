morantail_layer_test(config accepted_test.cpp demes_test.cpp property_test.cpp refusal_test.cpp runs_test.cpp)
